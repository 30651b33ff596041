package explore

import (
	"slices"
	"testing"
)

func TestAContextIsDrawnApartFromTheLockAndNamesItsThread(t *testing.T) {
	s := must(NewSession(Setup{Lock: userLock(t, slotWithContext), Threads: 3}))
	if err := s.Run(must(ParseSchedule("A2,Bc,B,Cc,C"))); err != nil {
		t.Fatal(err)
	}
	picture := s.Picture()
	var words, nodes []string
	for _, word := range picture.Words {
		words = append(words, word.Name)
	}
	for _, node := range picture.Nodes {
		for _, word := range node.Words {
			nodes = append(nodes, node.Name+": "+word.Name)
		}
	}
	if !slices.Equal(words, []string{"c.closed", "c.queued"}) ||
		!slices.Equal(nodes, []string{"B's ctx: cancelled", "C's ctx: cancelled"}) {
		t.Errorf("got the words %q, and the nodes %q", words, nodes)
	}
}

func TestObjectsOfDifferentTypesHaveDifferentNames(t *testing.T) {
	lock := userLock(t, `type first struct{ a int }; type second struct{ b int }
		type L struct{ f atomic.Pointer[first]; s atomic.Pointer[second] }
		func (l *L) Lock() { l.f.Store(new(first)); l.f.Store(nil); l.s.Load(); l.s.Store(new(second)) }
		func (l *L) Unlock() {}`)
	s := must(NewSession(Setup{Lock: lock, Threads: 1}))
	if err := s.Run(must(ParseSchedule("A5"))); err != nil {
		t.Fatal(err)
	}
	if events := s.Events(); events[1].Text != "store f = a1" || events[4].Text != "store s = a2" {
		t.Errorf("got %+v", events)
	}
}
