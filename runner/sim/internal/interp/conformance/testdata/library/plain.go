package main

import (
	"bufio"
	"bytes"
	"container/heap"
	"container/list"
	"encoding/hex"
	"fmt"
	"hash/fnv"
	"io"
	"maps"
	"slices"
	"sort"
	"strconv"
	"strings"
	"unicode"
)

type numbers struct{ sort.IntSlice }

func (n *numbers) Push(x any) { n.IntSlice = append(n.IntSlice, x.(int)) }

func (n *numbers) Pop() any {
	last := n.IntSlice[n.Len()-1]
	n.IntSlice = n.IntSlice[:n.Len()-1]
	return last
}

func main() {
	const text = "the quick brown fox, the lazy dog, é世界"
	for _, sep := range []string{"", "e", "the", ", ", "世", "absent"} {
		fmt.Println(strings.Index(text, sep), strings.LastIndex(text, sep), strings.Count(text, sep))
		fmt.Printf("%q %q\n", strings.Split(text, sep), bytes.Split([]byte(text), []byte(sep)))
		fmt.Println(strings.ReplaceAll(text, sep, "-"), bytes.LastIndex([]byte(text), []byte(sep)))
		fmt.Println(strings.Compare(text, sep), strings.Trim(text, sep), strings.Repeat(sep, 3))
	}
	fmt.Println(strings.ToUpper(text), strings.Join(strings.Fields(text), "+"), unicode.IsLetter('世'))
	fmt.Println(strings.NewReplacer("the", "a", "o", "0").Replace(text), strings.Clone(text))
	fmt.Println(strconv.Itoa(-12345), strconv.Quote(text), strconv.FormatFloat(0.1, 'e', -1, 64))
	fmt.Println(strconv.Atoi("12x"))
	fmt.Println(strconv.ParseFloat("1.25e3", 64))

	words := strings.Fields(text)
	sort.Slice(words, func(i, j int) bool { return words[i] > words[j] })
	fmt.Println(words)
	sort.SliceStable(words, func(i, j int) bool { return len(words[i]) < len(words[j]) })
	fmt.Println(slices.Delete(slices.Insert(slices.Clone(words), 1, words[2:4]...), 4, 6))
	lengths := map[string]int{}
	for _, word := range words {
		lengths[word] = len(word)
	}
	fmt.Println(slices.Sorted(maps.Keys(lengths)), maps.Equal(lengths, maps.Collect(maps.All(maps.Clone(lengths)))))

	queue := list.New()
	queue.PushBack(1)
	queue.MoveToFront(queue.PushBack(2))
	least := &numbers{sort.IntSlice{5, 2, 8}}
	heap.Init(least)
	heap.Push(least, 3)
	fmt.Println(queue.Front().Value, heap.Pop(least), heap.Pop(least))

	var buffer bytes.Buffer
	fmt.Fprintf(&buffer, "%s\n%d\n", text, 2)
	for lines := bufio.NewScanner(&buffer); lines.Scan(); {
		sum := fnv.New32a()
		io.WriteString(sum, lines.Text())
		fmt.Println(hex.EncodeToString(sum.Sum(nil)))
	}
}
