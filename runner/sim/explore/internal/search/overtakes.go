package search

import (
	"encoding/json"
	"strconv"
)

// Overtakes is the most entries by other threads while one waits.
type Overtakes int

// Unbounded says that there is no most.
const Unbounded Overtakes = 1 << 30

func (o Overtakes) String() string {
	if o == Unbounded {
		return "unbounded"
	}
	return strconv.Itoa(int(o))
}

func (o Overtakes) MarshalJSON() ([]byte, error) {
	if o == Unbounded {
		return json.Marshal(o.String())
	}
	return json.Marshal(int(o))
}

func (o *Overtakes) UnmarshalJSON(text []byte) error {
	if string(text) == strconv.Quote(Unbounded.String()) {
		*o = Unbounded
		return nil
	}
	return json.Unmarshal(text, (*int)(o))
}
