package mem

// Policy says what a thread does in each round of a waiting loop.
type Policy uint8

const (
	// Cooperate spins briefly and then lets other goroutines run.
	Cooperate Policy = iota
	// Spin never gives up the CPU.
	Spin
	// Yield offers the CPU to the kernel every time.
	Yield
	// Gosched lets other goroutines run every time.
	Gosched
)

// SpinsPerTurn is how many rounds a cooperating goroutine spins before it lets
// another run: about as long as a switch of goroutines takes.
const SpinsPerTurn = 16

// Config is what a thread is told when it gets its handle.
type Config struct {
	Cluster int
	// Groups, if not nil, says where the thread is at each level of the machine, outermost first.
	Groups []int
	Seed   uint64 // 0 picks one
	Policy Policy
	// OnPause, if set, is called in each round of a waiting loop on real cores.
	OnPause func()
}

// Event numbers something peculiar to one lock, such as taking a fast path.
// The lock's catalog entry gives it a name.
type Event uint8

// MaxEvents is the number of events that one lock may count.
const MaxEvents = 4

// Thread is one thread's side of one lock, and is embedded in its handle.
type Thread struct {
	Config
	Nodes  NodeCounters
	Events [MaxEvents]Counter
	Pauses Counter // rounds of waiting loops
	// MissedDeadline is when the last attempt that expired was due to end.
	MissedDeadline Instant
	pausesAtExpiry uint64
	random         uint64
}

// Handle is satisfied by whatever embeds a Thread, and by nothing else.
type Handle interface{ self() *Thread }

func (t *Thread) self() *Thread { return t }

// ThreadOf returns the Thread inside h.
func ThreadOf(h Handle) *Thread { return h.self() }

// Count adds n to an event.
func (t *Thread) Count(e Event, n uint64) { t.Events[e].Add(n) }

// nextRandom is a SplitMix64 step.
func (t *Thread) nextRandom() uint64 {
	if t.Seed == 0 {
		t.Seed = freshSeed()
	}
	t.random += 0x9e3779b97f4a7c15
	z := t.random + t.Seed*0xd1342543de82ef95
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
