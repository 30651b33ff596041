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

// ChanceOf converts a share from 0 to 1.
func ChanceOf(share float64) Chance { return Chance(math.Round(share * (1 << 32))) }

// Exponential turns 32 random bits into a draw from the exponential distribution with mean 1.
//
// That is minus the logarithm of a uniform draw. Each leading zero halves the uniform draw, which adds
// ln 2, and the last eight bits choose the rest from a table. The largest result is about 17.
func Exponential(draw uint32) float32 {
	return halvings[bits.LeadingZeros32(draw|0xff)&31] + withinAHalving[uint8(draw)]
}

var halvings, withinAHalving = func() (whole [32]float32, part [256]float32) {
	for zeros := range whole {
		whole[zeros] = float32(float64(zeros) * math.Ln2)
	}
	for i := range part {
		part[i] = float32(-math.Log(0.5 + (float64(i)+0.5)/(2*float64(len(part)))))
	}
	return whole, part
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
		p[i], left[i] = column{ChanceOf(1), [2]uint32{stripe, stripe}}, share*float64(len(shares))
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
}

// DrawLengths sets the think that comes next, and the hold after it.
func (t *Thread) DrawLengths(isSpike bool) {
	hold := t.Lengths.Hold
	if t.Lengths.Varies {
		draw := t.Draws.Next()
		hold = varied(hold, uint32(draw))
		t.Think.Resize(varied(t.Lengths.Think, uint32(draw>>32)))
	}
	if isSpike {
		hold = t.Lengths.Spike
	}
	t.Hold.Resize(hold)
}

func varied(mean time.Duration, draw uint32) time.Duration {
	// The inner conversion keeps CPUs with a fused multiply-add from rounding otherwise.
	return time.Duration(float32(float32(mean)*Exponential(draw)) + 0.5)
}
