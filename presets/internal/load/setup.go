package load

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/system/files/tomlfile"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim"
)

// Setup is the keys that a step inherits from the top of its file.
type Setup struct {
	Plan       experiment.Plan
	MostCPUs   int  // real cores to use at most; 0 for all
	FitThreads bool // run no more threads than there are real CPUs
	Needs      Needs
	// simulate and show are read for each step, since their meaning depends on it.
	simulate, show *tomlfile.Value
}

// Needs is what real cores must have to show the effect.
type Needs struct {
	CPUs, Clusters int
	PlainStores    bool
}

const (
	// timeoutKey is another name for the patience.
	timeoutKey = "timeout"
	// goroutinesKey is short for the scheduler of that name, with so many threads.
	goroutinesKey = "goroutines"
)

// planKeys are the locks and the settings.
func planKeys() []string {
	keys := []string{"locks", timeoutKey, goroutinesKey}
	for _, setting := range experiment.Table() {
		keys = append(keys, string(setting.Name))
	}
	return keys
}

func setupKeys() []string {
	return append(planKeys(), "most-cpus", "fit-threads", "needs", "simulate", "show")
}

// readSetup returns s with the changes that a table makes.
func (l *loader) readSetup(table *tomlfile.Value, s Setup) Setup {
	s.Plan = l.readPlan(table, s.Plan)
	l.count(table.Get("most-cpus"), &s.MostCPUs)
	l.flag(table.Get("fit-threads"), &s.FitThreads)
	if v := table.Get("needs"); v != nil {
		s.Needs = Needs{}
		l.keep(v.Only("cpus", "clusters", "plain-stores"))
		l.count(v.Get("cpus"), &s.Needs.CPUs)
		l.count(v.Get("clusters"), &s.Needs.Clusters)
		l.flag(v.Get("plain-stores"), &s.Needs.PlainStores)
	}
	if v := table.Get("simulate"); v != nil {
		s.simulate = v
		l.standIn(v, s.Plan) // checked here too, in case no step uses it
	}
	if v := table.Get("show"); v != nil {
		s.show = v
	}
	return s
}

// readPlan returns plan with the locks and settings of a table.
func (l *loader) readPlan(table *tomlfile.Value, plan experiment.Plan) experiment.Plan {
	if v := table.Get("locks"); v != nil {
		plan.Locks = l.locks(v)
	}
	if v := table.Get(string(experiment.SettingLike)); v != nil { // first, so that the other keys replace its settings
		plan = l.like(v, plan)
	}
	for _, setting := range experiment.Table() {
		v := table.Get(string(setting.Name))
		if alias := table.Get(timeoutKey); alias != nil && setting.Name == experiment.SettingPatience {
			if v != nil {
				l.keep(alias.Errorf("timeout is another name for patience; keep one of the two"))
			}
			v = alias
		}
		switch {
		case v == nil, setting.Name == experiment.SettingLike:
		case setting.Name == experiment.SettingMachine:
			plan.Base.Machine = l.machine(v)
		case v.Kind == tomlfile.List && !setting.Sweeps && setting.Name != experiment.SettingCPUs && len(v.Items) > 1:
			l.keep(v.Errorf("%s takes one value; to compare several, write also = [{ %[1]s = ... }]", setting.Name))
		default:
			l.setList(&plan, setting.Name, v)
		}
	}
	if v := table.Get(goroutinesKey); v != nil {
		has := func(name experiment.SettingName) bool { return table.Get(string(name)) != nil }
		if has(experiment.SettingThreads) || has(experiment.SettingScheduler) && !plan.Base.OnGoroutines() {
			l.keep(v.Errorf(`goroutines = N is short for scheduler = "goroutines" and threads = N; use one form`))
		}
		plan.Base.Scheduler = experiment.SchedulerGoroutines
		l.setList(&plan, experiment.SettingThreads, v)
	}
	return plan
}

// like returns plan with the settings of a recorded lock, but for those that the file has set already.
func (l *loader) like(v *tomlfile.Value, plan experiment.Plan) experiment.Plan {
	text := strings.TrimSpace(l.scalar(v))
	if l.err == nil && !strings.EqualFold(text, "none") {
		var err error
		text, err = l.profileLock(text)
		l.at(v, err)
	}
	if l.err != nil {
		return plan
	}
	inherited := plan
	l.at(v, profile.Choose(&plan, text, func(setting experiment.Setting) bool {
		return l.top.Get(string(setting.Name)) != nil || !profile.IsImplied(inherited, setting)
	}))
	return plan
}

// profileLock reads FILE[:NAME], with the file's path from the preset's folder.
func (l *loader) profileLock(text string) (string, error) {
	like, err := l.pathOf(text)
	if err != nil {
		return "", err
	}
	file, _ := profile.Split(experiment.Like(like))
	if !files.IsFile(file) {
		return "", fmt.Errorf("there is no profile %s; its path starts from the preset's folder", words.Line(file))
	}
	if _, err := profile.Load(file); err != nil {
		// The message may quote the file, which a stranger's preset must not be able to show.
		return "", fmt.Errorf("%s is not a valid profile; 'locklab report FILE' says why", words.Line(file))
	}
	return like, nil
}

func (l *loader) setList(plan *experiment.Plan, name experiment.SettingName, v *tomlfile.Value) {
	items := l.list(v, expr.MostRows)
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = l.scalar(item)
		if doubt := units.CommaInList(texts[i]); doubt != "" {
			l.warnings = append(l.warnings, item.Errorf("%s: %s", name, doubt).Error())
		}
	}
	if l.err != nil {
		return
	}
	// A space keeps two items from passing for one with a decimal comma.
	err := plan.Set(name, strings.Join(texts, ", "))
	for i := 0; err != nil && l.err == nil && i < len(items); i++ { // so that the error has its line
		l.at(items[i], new(experiment.Plan).Set(name, texts[i]))
	}
	l.at(v, err)
}

func (l *loader) locks(v *tomlfile.Value) (choices []experiment.LockChoice) {
	for _, item := range l.list(v, expr.MostRows) {
		for _, text := range experiment.SplitLocks(l.scalar(item)) {
			choice, err := l.lock(text)
			l.at(item, err)
			choices = append(choices, choice)
			if l.err != nil || len(choices) > expr.MostRows {
				return choices
			}
		}
	}
	return choices
}

// lock reads a user's file once, from the preset's folder, and does not trust it.
func (l *loader) lock(text string) (experiment.LockChoice, error) {
	if !usercode.IsPath(strings.TrimSpace(text)) {
		return experiment.ParseLock(text)
	}
	path, err := l.pathOf(strings.TrimSpace(text))
	if i := slices.IndexFunc(l.userLocks, func(c experiment.LockChoice) bool { return c.Own.Path == path }); i >= 0 {
		return l.userLocks[i], nil
	}
	file, _ := usercode.SplitPath(path)
	switch info, missing := os.Stat(file); {
	case err != nil:
		return experiment.LockChoice{}, err
	case missing != nil || !info.Mode().IsRegular():
		return experiment.LockChoice{}, fmt.Errorf("there is no file %s; its path starts from the preset's folder",
			words.Line(file))
	}
	choice, err := readLockFile(path)
	if err != nil {
		// The message quotes the file, which a stranger's preset must not be able to show.
		return choice, fmt.Errorf("%s cannot be used as a lock; 'locklab verify FILE' says why", words.Line(path))
	}
	l.userLocks = append(l.userLocks, choice)
	return choice, nil
}

// standIn moves a plan to the simulated machine that v names, or describes in a table.
func (l *loader) standIn(v *tomlfile.Value, plan experiment.Plan) experiment.Plan {
	// These were meant for real cores.
	plan.Base.Duration, plan.Base.Repeat, plan.Base.CPUs = 0, 0, experiment.AllCPUs
	if v.Kind == tomlfile.Table {
		l.keep(v.Only(planKeys()...))
		plan = l.readPlan(v, plan)
	} else {
		plan.Base.Machine = l.machine(v)
	}
	if !plan.Base.Machine.Simulated() {
		l.keep(v.Errorf("simulate needs a simulated machine: %s, or a machine file", words.Or(sim.Names())))
	}
	return plan
}

// machine reads the name of a machine, or the path of its file from the preset's folder.
func (l *loader) machine(v *tomlfile.Value) experiment.Machine {
	text := strings.TrimSpace(l.scalar(v))
	names := []string{string(experiment.Real)}
	for _, name := range sim.Names() {
		names = append(names, string(name))
	}
	if slices.Contains(names, strings.ToLower(text)) {
		return experiment.Machine(strings.ToLower(text))
	}
	if !strings.EqualFold(filepath.Ext(text), ".toml") {
		l.keep(v.Errorf("there is no machine %s%s; it takes %s", words.Quote(text), words.BestGuess(text, names),
			words.Or(append(names, "a file that ends in .toml"))))
		return experiment.Real
	}
	path, err := l.machineFile(text)
	l.at(v, err)
	return experiment.Machine(path)
}

func (l *loader) pathOf(name string) (string, error) {
	if l.folder == "" {
		return "", fmt.Errorf("it needs the file %s", words.Quote(name))
	}
	// A preset that was written on Windows must work elsewhere too.
	slashed := strings.ReplaceAll(name, `\`, "/")
	if strings.HasPrefix(slashed, "//") || strings.HasPrefix(slashed, "/??/") || strings.Contains(slashed, "://") {
		return "", fmt.Errorf("%s names another computer; put the file beside the preset", words.Quote(name))
	}
	path := filepath.FromSlash(slashed)
	if !filepath.IsAbs(path) {
		path = filepath.Join(l.folder, path)
	}
	return path, nil
}

func (l *loader) machineFile(name string) (string, error) {
	path, err := l.pathOf(name)
	if err != nil || l.machines[path] || l.err != nil {
		return path, err
	}
	if !files.IsFile(path) {
		return "", fmt.Errorf("there is no machine file %s; its path starts from the preset's folder", words.Line(path))
	}
	if _, err := sim.Load(experiment.Machine(path)); err != nil {
		// The message quotes the file, which a stranger's preset must not be able to show.
		if link, _ := os.Lstat(path); link == nil || !link.Mode().IsRegular() || strings.ContainsAny(name, `/\`) {
			err = fmt.Errorf("%s is not a valid machine file; 'locklab topology --machine FILE' says why",
				words.Line(path))
		}
		return "", err
	}
	l.machines[path] = true
	return path, nil
}

func (l *loader) count(v *tomlfile.Value, into *int) {
	if v == nil {
		return
	}
	text := l.scalar(v)
	n, err := units.ParseCount(text)
	if err == nil && (n < 1 || n > experiment.MaxThreads) {
		err = errors.New("is out of range")
	}
	*into = int(n)
	if err != nil {
		l.keep(v.Errorf("%s: %s %w; it takes 1 to %d", v.Key, words.Quote(text), err, experiment.MaxThreads))
	}
}

func (l *loader) flag(v *tomlfile.Value, into *bool) {
	if v != nil {
		var err error
		*into, err = v.Bool()
		l.keep(err)
	}
}
