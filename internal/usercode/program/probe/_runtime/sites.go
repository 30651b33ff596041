// This file finds the counter of a call site, and describes sites and stacks to locklab. So locklab never
// needs the binary, which go run deletes.

package runtime

import (
	"internal/abi"
	"internal/goarch"
	"internal/runtime/atomic"
	"internal/stringslite"
	"unsafe"
)

const locklabSitesOnP = 1 << 13

// locklabSites is one P's hash table.
type locklabSites [locklabSitesOnP]struct {
	site    uintptr
	counter *layout.Counter
}

// locklabForwards marks a site in a function that only passes a call on. It has no counter.
const locklabForwards = 1 << 63

// locklabMostForwards is the number of such functions that may stand between a site and sync.
const locklabMostForwards = 4

func (pp *p) sites() *locklabSites { return (*locklabSites)(unsafe.Pointer(pp.locklab)) }

// locklabCounterFor returns the counter of the first caller that does more than pass the call on. So the
// site of Cond.Wait, or of a type that wraps a mutex, is in the code that uses it.
func locklabCounterFor(site uintptr) *layout.Counter {
	if counter := locklabFind(site, site, true); counter != nil {
		return counter
	}
	var callers [1 + locklabMostForwards]uintptr
	n := locklabCallers(site, callers[:])
	for i := 1; i < n; i++ {
		if counter := locklabFind(callers[i], site, i < n-1); counter != nil {
			return counter
		}
	}
	return locklabFind(site, site, false)
}

// locklabCounterAt is for a site that has been described. Once it returns, the goroutine may move to another P.
func locklabCounterAt(site uintptr) *layout.Counter {
	mp := acquirem()
	counter := locklabFind(site, 0, false)
	releasem(mp)
	return counter
}

// locklabSpareCounter serves the sites that find no room.
var locklabSpareCounter layout.Counter

// locklabUncounted returns a counter that is never due.
func locklabUncounted() *layout.Counter {
	c := &locklabSpareCounter
	c.Due, c.Sampled, c.Epoch = 1<<63, 1<<63, locklabShared.Epoch
	return c
}

// locklabFind returns nil for a site that only passes the call on, if it may. innermost is the site that
// called sync, or 0 if the site has been described. The goroutine must be kept on its P.
func locklabFind(site, innermost uintptr, mayForward bool) *layout.Counter {
	const mostProbes = 64
	pp := getg().m.p.ptr()
	if pp.locklab == 0 {
		pp.locklab = uintptr(persistentalloc(unsafe.Sizeof(locklabSites{}), 0, &memstats.other_sys))
	}
	for probe := uintptr(0); probe < mostProbes && site != 0; probe++ {
		switch known := &pp.sites()[(locklabHash(site)+probe)%locklabSitesOnP]; {
		case known.site == site:
			return known.counter
		case known.site == site|locklabForwards && mayForward:
			return nil
		case known.site != 0:
		case mayForward && locklabOnlyForwards(site):
			known.site = site | locklabForwards
			return nil
		case locklabProcess.Counters >= layout.Counters:
			return locklabUncounted()
		default:
			place := atomic.Xadd(&locklabProcess.Counters, 1) - 1
			if place >= layout.Counters {
				return locklabUncounted()
			}
			known.site, known.counter = site, &locklabRegion.Counters[place]
			known.counter.Site = site
			locklabDescribeSite(site, innermost)
			return known.counter
		}
	}
	return locklabUncounted()
}

func locklabOnlyForwards(site uintptr) bool {
	f := findfunc(site - 1)
	if !f.valid() {
		return false
	}
	name := funcname(f)
	for _, method := range [...]string{".Lock", ".RLock", ".TryLock", ".TryRLock"} {
		if stringslite.HasSuffix(name, method) {
			return true
		}
	}
	return f.funcID == abi.FuncIDWrapper ||
		stringslite.HasPrefix(name, "sync.(*Cond).") || stringslite.HasPrefix(name, "sync.(*Once).")
}

// locklabCallers follows the frame pointers, from the frame that returns to innermost.
//
//go:noinline
func locklabCallers(innermost uintptr, into []uintptr) (n int) {
	bounds := getg().stack
	for fp := getfp(); n < len(into) && bounds.lo <= fp && fp+2*goarch.PtrSize <= bounds.hi; {
		outer, returnsTo := *(*uintptr)(unsafe.Pointer(fp)), *(*uintptr)(unsafe.Pointer(fp + goarch.PtrSize))
		if n > 0 || returnsTo == innermost {
			into[n] = returnsTo
			n++
		}
		if outer <= fp {
			break
		}
		fp = outer
	}
	return n
}

// locklabDescribed has most of the sites that have been described, so that each P need not do it again.
var locklabDescribed [1 << 12]uintptr

func locklabDescribeSite(site, innermost uintptr) {
	described := &locklabDescribed[locklabHash(site)%uintptr(len(locklabDescribed))]
	if innermost == 0 || *described == site {
		return
	}
	var callers [1 + locklabMostForwards]uintptr
	n := locklabCallers(innermost, callers[:])
	for n > 0 && callers[n-1] != site {
		n--
	}
	if n == 0 {
		callers[0], n = site, 1
	}
	if locklabDescribe(site, 0, callers[:n]) {
		*described = site
	}
}

// locklabStacks is the set of those that have been described.
var locklabStacks [1 << 14]uint32

// locklabStackOf returns a number for the caller's stack, or 0 if there are too many.
func locklabStackOf(innermost, site uintptr) uint32 {
	const mostProbes = 8
	var callers [layout.StackFrames]uintptr
	n := locklabCallers(innermost, callers[:])
	var hash uintptr
	for _, pc := range callers[:n] {
		hash = ((hash<<23 | hash>>41) ^ pc) * 0x9e3779b97f4a7c15
	}
	stack := uint32(hash>>32) | 1
	for probe := range uint32(mostProbes) {
		known := &locklabStacks[(stack>>1+probe)%uint32(len(locklabStacks))]
		if *known == 0 && locklabDescribe(site, stack, callers[:n]) {
			*known = stack
		}
		if *known == stack {
			return stack
		}
	}
	return 0
}

func locklabDescribe(site uintptr, stack uint32, callers []uintptr) (isSent bool) {
	if locklabRehearsal.gap != 0 {
		return true
	}
	// Stacks leave half of the ring to sites, which matter more.
	room := uint64(layout.SymbolSlots)
	if stack != 0 {
		room /= 2
	}
	mp := acquirem()
	place, found := locklabShared.SymbolRing.claim(room)
	if found {
		symbol := &locklabShared.Symbols[place%layout.SymbolSlots]
		symbol.Site, symbol.Stack, symbol.Process, symbol.Length = uint64(site), stack, uint16(locklabPlace), 0
		for _, pc := range callers {
			if !symbol.addFrames(pc) {
				break
			}
		}
		atomic.Store64(&symbol.Sequence, place+1)
	}
	releasem(mp)
	return found
}

// addFrames writes the calls at one address, which are several where functions were inlined.
func (s *layout.Symbol) addFrames(pc uintptr) (isWhole bool) {
	f := findfunc(pc - 1)
	if !f.valid() {
		return false
	}
	for calls, call := newInlineUnwinder(f, pc-1); call.valid(); call = calls.next(call) {
		function := calls.srcFunc(call)
		if function.funcID == abi.FuncIDWrapper || function.funcID == abi.FuncID_goexit {
			continue
		}
		file, line := calls.fileLine(call)
		var digits [20]byte
		written := itoa(digits[:], uint64(line))
		number := unsafe.String(&written[0], len(written))
		before := s.Length
		isWhole := s.addFunction(function.name()) && s.addLine(file) && s.addLine(number)
		if !isWhole {
			s.Length = before
			return false
		}
	}
	return true
}

// addFunction leaves out type arguments, which the compiler writes at length.
func (s *layout.Symbol) addFunction(name string) (fits bool) {
	for i, depth := 0, 0; i < len(name) && int(s.Length) < len(s.Text); i++ {
		switch {
		case name[i] == '[':
			depth++
		case name[i] == ']':
			depth--
		case depth == 0:
			s.Text[s.Length] = name[i]
			s.Length++
		}
	}
	return s.addLine("")
}

func (s *layout.Symbol) addLine(text string) (fits bool) {
	if int(s.Length)+len(text) >= len(s.Text) {
		return false
	}
	s.Length += uint16(copy(s.Text[s.Length:], text))
	s.Text[s.Length] = '\n'
	s.Length++
	return true
}
