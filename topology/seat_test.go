package topology

import (
	"encoding/json"
	"slices"
	"testing"
)

func TestAnUnpinnedSeatHasNoCPUInJSON(t *testing.T) {
	seats := []Seat{{0, 0, 0}, {1, Unpinned, 1}}
	encoded, err := json.Marshal(seats)
	want := `[{"thread":0,"cpu":0,"cluster":0},{"thread":1,"cpu":null,"cluster":1}]`
	if string(encoded) != want || err != nil {
		t.Errorf("got %s, %v; want %s", encoded, err, want)
	}
	var again []Seat
	if err := json.Unmarshal(encoded, &again); err != nil || !slices.Equal(again, seats) {
		t.Errorf("read back %v, %v", again, err)
	}
}
