// Package math has the limits, and what a backoff computes.
package math

const (
	MaxInt, MinInt       = MaxInt64, MinInt64
	MaxInt8, MaxUint8    = 1<<7 - 1, 1<<8 - 1
	MaxInt16, MaxUint16  = 1<<15 - 1, 1<<16 - 1
	MaxInt32, MinInt32   = 1<<31 - 1, -1 << 31
	MaxInt64, MinInt64   = 1<<63 - 1, -1 << 63
	MaxUint32, MaxUint64 = 1<<32 - 1, 1<<64 - 1
	MaxUint              = MaxUint64
)

func Min(x, y float64) float64 { return min(x, y) }
func Max(x, y float64) float64 { return max(x, y) }
func Pow(x, y float64) float64
