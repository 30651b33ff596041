package programs

import (
	"fmt"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// lazy builds an object on first use, and takes no lock once that is done.
type lazy struct {
	instance mem.Pointer[object]
	locked   mem.Bool
}

type object struct {
	value mem.Uint32
}

const filled = 42

func newLazy() *lazy { return mem.New[lazy]() }

func (l *lazy) get(t *mem.Thread, build func(*lazy) *object) *object {
	if built := l.instance.Load(); built != nil {
		return built
	}
	for l.locked.Swap(true) {
		t.Pause()
	}
	built := l.instance.Load()
	if built == nil {
		built = build(l)
	}
	l.locked.StoreRelease(false)
	return built
}

// publishThenFill has its stores in the wrong order on purpose. x86 would not
// reorder them, but with plain stores a compiler or a weaker CPU may.
func (l *lazy) publishThenFill() *object {
	built := mem.New[object]()
	l.instance.StoreRelease(built)
	built.value.StoreRelease(filled)
	return built
}

func (l *lazy) fillThenPublish() *object {
	built := mem.New[object]()
	built.value.StoreRelease(filled)
	l.instance.StoreRelease(built)
	return built
}

func (l *lazy) use(t *mem.Thread, build func(*lazy) *object, o Observer) {
	built := l.get(t, build)
	if value := built.value.Load(); value != filled {
		o.Fail(fmt.Sprintf("a thread uses the object half built: its value is %d, not %d", value, filled))
	}
	o.Outcome("uses the finished object")
}

func (l *lazy) run(build func(*lazy) *object) Run {
	use := func(t *mem.Thread, o Observer) { l.use(t, build, o) }
	return Run{Threads: []func(*mem.Thread, Observer){use, use}}
}
