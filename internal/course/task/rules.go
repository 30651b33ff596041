package task

import (
	"slices"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/sim/explore"
)

// Rule is something that the code must have or do, or may use.
type Rule string

// These rules are about a lock's methods, or are settled by verify. Those about what code does are [explore.Rules].
const (
	Timeout  Rule = "timeout"
	Readers  Rule = "readers"
	Nodes    Rule = "nodes"
	MaySleep Rule = "may-sleep"
	Fair     Rule = "fair"
	Recycles Rule = "recycles"
)

// RulesFor lists the rules that a code task can set, with or without tests.
func RulesFor(hasTests bool) (rules []Rule) {
	if !hasTests {
		rules = []Rule{Timeout, Readers, Nodes, MaySleep, Fair, Recycles}
	}
	for _, rule := range explore.Rules(hasTests) {
		rules = append(rules, Rule(rule))
	}
	return rules
}

func (c *Code) has(rule Rule) bool { return slices.Contains(c.Rules, rule) }

// Claims has a sentence for each thing that is judged without timing the code: first for each search of
// verify, and then for each rule about what the code does.
func (c *Code) Claims() (claims []string) {
	for _, test := range c.Tests {
		claims = append(claims, test.Claim)
	}
	if !c.HasTests() {
		claims = append(claims, c.Claim())
	}
	return append(claims, c.demands().Claims()...)
}

// Claim says what verify has to find of a lock.
func (c *Code) Claim() string {
	claim := "The checker finds no schedule that breaks it."
	if c.has(Fair) {
		claim = "The checker finds no schedule that breaks it, or that keeps one thread out for ever."
	}
	if c.has(Recycles) {
		claim += " Only New makes nodes."
	}
	return claim
}

func (c *Code) demands() explore.Demands {
	observed := explore.Rules(c.HasTests())
	return explore.Demands{
		File:      c.File,
		Rules:     slices.DeleteFunc(observed, func(rule explore.Rule) bool { return !c.has(Rule(rule)) }),
		MostBytes: c.MostBytes,
		Threads:   c.Threads,
		Timed:     c.has(Timeout),
	}
}

// wrongShape says which rule about its methods and imports a lock breaks, or is "".
func (c *Code) wrongShape(lock *usercode.Lock) string {
	switch {
	case c.HasTests():
	case lock.Sleeps && !c.has(MaySleep):
		return "it uses a lock from package sync, or a channel. Those are locks already: build yours from sync/atomic"
	case c.has(Timeout) && (!lock.Timed || lock.TimedByContext):
		return "it needs the method TryLockFor, which takes a time.Duration and returns a bool"
	case c.has(Readers) && !lock.Reads:
		return "it needs the methods RLock and RUnlock"
	case c.has(Nodes) && lock.Counts:
		return "it must not know how many threads there are. " +
			"Let New take nothing, and have each thread pass its own node to Lock and Unlock"
	case c.has(Nodes) && !lock.TakesNode:
		return "its threads bring no node. Have each thread pass its own node to Lock and Unlock, as the starter does"
	}
	return ""
}

// rivals are groups of rules, of which no code can keep two.
var rivals = [][]Rule{
	{"test-and-set", "watch-slot", "watch-predecessor", "watch-own"},
	{"watch-one-word", "watch-slot", "watch-predecessor", "watch-own"},
	{"test-and-set", "in-order"},
	{"test-and-set", "loads-and-stores"},
	{"monitor", "never-waits"},
	{"monitor", "loads-and-stores"},
	{"monitor", "compare-and-swap"},
}

// Rivals returns some of the rules that cannot be kept together, or nil.
func Rivals(rules []Rule) []Rule {
	for _, group := range rivals {
		given := slices.DeleteFunc(slices.Clone(group), func(r Rule) bool { return !slices.Contains(rules, r) })
		if len(given) > 1 {
			return given
		}
	}
	return nil
}
