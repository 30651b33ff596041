package topology

import (
	"encoding/binary"
	"fmt"
	"slices"
	"testing"
)

func TestSpeeds(t *testing.T) {
	for _, c := range []struct {
		file    string
		ratings [4]int
		want    string
	}{
		{"cpu_capacity", [4]int{280, 280, 855, 1024}, "[3,7 2,6 0-1,4-5]"},
		{"cpufreq/cpuinfo_max_freq", [4]int{5000, 5200, 3900, 3900}, "[0-1,4-5 2-3,6-7]"},
		{"cpufreq/cpuinfo_max_freq", [4]int{4600, 4900, 4700, 4500}, "[]"},
		{"cpufreq/cpuinfo_max_freq", [4]int{5000, 0, 3900, 3900}, "[]"},
	} {
		files := regularTree(1, len(c.ratings))
		for core, rating := range c.ratings {
			files[cpuPath(core, c.file)] = fmt.Sprintln(rating)
		}
		m := files.machine(t)
		if got := fmt.Sprint(m.Speeds); got != c.want {
			t.Errorf("%s %v gives %s, want %s", c.file, c.ratings, got, c.want)
		}
		if alike, _ := m.Restrict(CPUSet{0, 1}); alike.Speeds != nil {
			t.Errorf("two cores of one sort have the speeds %v", alike.Speeds)
		}
	}
}

// relation makes a record as Windows lays it out, with one mask for each group that has members.
func relation(kind uint32, fields []byte, masks ...uint64) []byte {
	countAt := 22
	if kind == relationCache {
		countAt = 30
	}
	body := binary.LittleEndian.AppendUint16(append(fields, make([]byte, countAt-len(fields))...), uint16(len(masks)))
	for group, mask := range masks {
		body = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(body, mask), uint64(group))
	}
	header := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, kind), uint32(8+len(body)))
	return slices.Concat(header, body)
}

func TestReadRelations(t *testing.T) {
	fast, slow, level3 := []byte{1, 1}, []byte{0, 0}, []byte{3, 16, 64, 0, 0, 0, 0x80, 0}
	records := slices.Concat(
		relation(relationCore, fast, 0b0011), relation(relationCore, fast, 0b1100),
		relation(relationCore, slow, 0, 0b01), relation(relationCore, slow, 0, 0b10),
		relation(relationPackage, nil, 0b1111, 0b11),
		relation(relationNode, nil, 0b1111), relation(relationNode, nil, 0, 0b11),
		relation(relationCache, level3, 0b0011), relation(relationCache, level3, 0b1100, 0b11), relation(9, nil))
	fourEach := func(group int) int { return 4 * group }
	m, err := readRelations(records, fourEach, upTo(6))
	check(t, err)
	const want = "[0-1 2-3 4 5] [0-5] [0-3 4-5] [0-1 2-5] [0-3 4-5] 8388608"
	if got := fmt.Sprint(groupings(m), " ", m.Speeds, " ", m.Caches[0].Size); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	for end := range records {
		_, _ = readRelations(records[:end], fourEach, upTo(6)) // it must not panic
	}
}
