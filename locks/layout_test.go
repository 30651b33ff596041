package locks

import (
	"fmt"
	"reflect"
	"testing"
	"unsafe"

	"github.com/locklab/locklab/internal/mem"
)

func address[T any](p *T) uintptr { return uintptr(unsafe.Pointer(p)) }

// checkAlignment looks at real addresses. The lock, its handles and their nodes
// must each start a line, and so share none with one another.
func checkAlignment(s *subject) error {
	lock, handles := s.open(4)
	objects := []reflect.Value{reflect.ValueOf(lock.lock)}
	for _, h := range handles {
		if !s.Broken() {
			use(h)
		}
		v := reflect.ValueOf(h)
		objects = append(objects, v, v.Elem().FieldByName("node"), v.Elem().FieldByName("mine"))
	}
	for _, object := range objects {
		if object.Kind() == reflect.Pointer && object.Pointer()%mem.Line != 0 {
			return fmt.Errorf("a %v starts %d bytes into a line", object.Type(), object.Pointer()%mem.Line)
		}
	}
	return nil
}

func TestWordsThatMustBeApartAreApart(t *testing.T) {
	alock, clh, mcs := NewALock(4), NewCLH(), NewMCS()
	composite, hclh, cohort := NewComposite(0, BackoffLimits{}), NewHCLH(2, 0), NewCohort(2, 0, BackoffLimits{})
	cna, mcscr, twa, backoff := NewCNA(0), NewMCSCR(0, 0), NewTWA(0), NewBackoff(BackoffLimits{})
	reader, writer, barrier := NewRWReader(), NewRWWriter(), NewFlagBarrier(2)
	for name, words := range map[string][]uintptr{
		"alock": {
			address(&alock.tail), address(&alock.flags), address(&alock.flags[0]), address(&alock.flags[1]),
		},
		"backoff": {address(&backoff.held), address(&backoff.limits)},
		"clh":     {address(&clh.tail), address(&clh.nodes)},
		"mcs":     {address(&mcs.tail), address(&mcs.nodes)},
		"twa":     {address(&twa.serving), address(&twa.array), address(twa.counter(1)), address(twa.counter(2))},
		"composite": {
			address(&composite.tail), address(&composite.slots),
			address(&composite.slots[0]), address(&composite.slots[1]),
		},
		"hclh": {address(&hclh.global), address(&hclh.local), address(&hclh.local[0]), address(&hclh.local[1])},
		"cohort": {
			address(&cohort.held), address(&cohort.nodes), address(&cohort.local[0]), address(&cohort.local[1]),
		},
		"cna":          {address(&cna.tail), address(&cna.asideLast), address(&cna.nodes)},
		"mcscr":        {address(&mcscr.tail), address(&mcscr.newest), address(&mcscr.nodes)},
		"rw-reader":    {address(&reader.gate), address(&reader.room)},
		"rw-writer":    {address(&writer.mutex), address(&writer.broadcasts)},
		"flag barrier": {address(&barrier.flags[0]), address(&barrier.flags[1])},
	} {
		lines := map[uintptr]bool{}
		for _, word := range words {
			lines[word/mem.Line] = true
		}
		if len(lines) != len(words) {
			t.Errorf("%s: %d words lie on %d lines", name, len(words), len(lines))
		}
	}
}

func TestWordsThatMustShareALineDo(t *testing.T) {
	const smallestLine = 64
	unpadded, ticket, fair := NewALockUnpadded(15), NewTicket(), NewRWPhaseFair()
	for name, ends := range map[string][2]uintptr{
		"alock-unpadded": {address(&unpadded.flags[0]), address(&unpadded.flags[15])},
		"ticket":         {address(&ticket.next), address(&ticket.serving)},
		"rw-phase-fair":  {address(&fair.readersIn), address(&fair.writersOut)},
	} {
		if ends[0]/smallestLine != ends[1]/smallestLine {
			t.Errorf("%s: %#x and %#x are on different lines", name, ends[0], ends[1])
		}
	}
}

func TestPaddedElementsAreOneLineLong(t *testing.T) {
	for _, element := range []reflect.Type{
		reflect.TypeFor[paddedFlag](), reflect.TypeFor[roundFlag](), reflect.TypeFor[compositeSlot](),
		reflect.TypeFor[hclhQueue](), reflect.TypeFor[cohortQueue](),
	} {
		if element.Size() != mem.Line {
			t.Errorf("%v takes %d bytes", element, element.Size())
		}
	}
}
