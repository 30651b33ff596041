package loop

import (
	"math"
	"math/bits"
	"time"
)

// Draws is a stream of random numbers, by Wang Yi's wyrand. It takes one multiplication and is inlined,
// where the generators of math/rand would cost as much as a free lock does.
type Draws uint64

// Next returns 64 random bits.
func (d *Draws) Next() uint64 {
	*d += 0xa0761d6478bd642f
	high, low := bits.Mul64(uint64(*d), uint64(*d)^0xe7037ed1a0b428db)
	return high ^ low
}

// Chance is a probability. A 32-bit draw that is below it has that probability.
type Chance uint64

const certain Chance = 1 << 32

// ChanceOf converts a share from 0 to 1.
func ChanceOf(share float64) Chance { return Chance(math.Round(share * float64(certain))) }

// Factor is a multiple of a mean, in fixed point.
type Factor uint16

// Once is the Factor 1.
const Once Factor = 1 << 11

// Of returns the multiple, to the nearest nanosecond.
func (f Factor) Of(mean time.Duration) time.Duration {
	return time.Duration((uint64(mean)*uint64(f) + uint64(Once)/2) / uint64(Once))
}

// Exponential turns 32 random bits into a draw from the exponential distribution with mean 1.
//
// Ten bits choose one of 1,024 equally likely values. The largest of those would lie too far apart. But the
// distribution has no memory, so its tail is the whole of it again, moved along, and the next bits draw from that.
func Exponential(draw uint32) Factor {
	factor := factors[draw%factorCount]
	if factor == tailBegins {
		factor = inTail(draw / factorCount)
	}
	return factor
}

const (
	factorCount = 1024
	// tailBegins is ln 64, so one draw in 64 goes on into the tail.
	tailBegins Factor = 8517
)

func inTail(draw uint32) Factor {
	factor := factors[draw%factorCount]
	if factor == tailBegins {
		factor += factors[draw/factorCount%factorCount]
	}
	return tailBegins + factor
}

var factors = func() (all [factorCount]Factor) {
	for i := range all {
		exact := -math.Log((float64(i) + 0.5) / factorCount)
		all[i] = min(Factor(math.Round(exact*float64(Once))), tailBegins)
	}
	return all
}()

// Picker chooses among stripes with given shares, in constant time, by Walker's alias method. A draw
// falls into one of some equal columns, each of which is parted between two stripes.
type Picker []column

type column struct {
	first   Chance // of the first stripe, within the column
	stripes [2]uint32
}

// NewPicker takes shares that add up to 1.
func NewPicker(shares []float64) Picker {
	p := make(Picker, len(shares))
	left := make([]float64, len(shares)) // what each stripe has yet to place, in columns
	var short, long []uint32
	file := func(stripe uint32) {
		if left[stripe] < 1 {
			short = append(short, stripe)
		} else {
			long = append(long, stripe)
		}
	}
	for i, share := range shares {
		stripe := uint32(i)
		p[i], left[i] = column{certain, [2]uint32{stripe, stripe}}, share*float64(len(shares))
		file(stripe)
	}
	// A stripe that cannot fill its column lets one that has too much fill the rest.
	for len(short) > 0 && len(long) > 0 {
		owner, guest := short[0], long[0]
		short, long = short[1:], long[1:]
		p[owner] = column{ChanceOf(left[owner]), [2]uint32{owner, guest}}
		left[guest] -= 1 - left[owner]
		file(guest)
	}
	return p
}

// Pick turns 32 random bits into a stripe. It has no branch that depends on them.
func (p Picker) Pick(draw uint32) uint32 {
	place := uint64(draw) * uint64(len(p))
	c := &p[place>>32]
	return c.stripes[(uint64(c.first)-1-place&math.MaxUint32)>>63]
}

// Lengths are the times that an uneven load draws its holds and thinks from.
type Lengths struct {
	Hold, Think time.Duration // or their means
	Varies      bool
	Spike       time.Duration

	// These are drawn one attempt ahead, so that the work need not wait for the arithmetic.
	nextHold, nextThink time.Duration
}

// DrawLengths sets the think that comes next, and the hold after it. The draw says whether that is a spike.
func (t *Thread) DrawLengths(draw uint32) {
	l := &t.Lengths
	hold := l.Hold
	t.NewLengths = t.Spikes
	if l.Varies {
		hold, t.NewLengths = l.nextHold, certain
		t.Think.Resize(l.nextThink)
		more := t.Draws.Next()
		l.nextHold = Exponential(uint32(more)).Of(l.Hold)
		l.nextThink = Exponential(uint32(more >> 32)).Of(l.Think)
	}
	if Chance(draw) < t.Spikes {
		hold, t.NewLengths = l.Spike, certain
	}
	t.Hold.Resize(hold)
}
