package conduct

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// memoryIsFixed counts the words that more than one thread touches. What a thread keeps to itself is left out.
func (o *observer) memoryIsFixed() error {
	few, many := []int{0, 1, 2}, []int{0, 1, 2, 3, 4, 5}
	withFew, err := o.sharedWords(few)
	if err != nil {
		return err
	}
	withMany, err := o.sharedWords(many)
	if err != nil || withMany <= withFew {
		return err
	}
	return breach{text: fmt.Sprintf("%d threads share %s, and %d threads share %d; "+
		"here the same few words should serve any number of threads",
		len(few), words.Plural(withFew, "word"), len(many), withMany)}
}

func (o *observer) sharedWords(order []int) (count int, err error) {
	q, err := o.playQueue(order, nobody)
	if err != nil {
		return 0, err
	}
	for address := range q.users {
		if q.isShared(address) {
			count++
		}
	}
	return count, nil
}

// fitsItsBytes measures what is left after the constructor, without the threads' own nodes.
func (o *observer) fitsItsBytes() error {
	var heap interp.Heap
	lock, first, err := o.programs[0].Build(o.ctx, &heap, interp.Setting{Threads: o.Threads, CPUs: o.Threads})
	if err != nil {
		return err
	}
	heap.Pinned = lock
	heap.Collect(slices.Values([]*interp.Thread{first}), func(*interp.Block) {})
	bytes := 0
	for _, b := range heap.Blocks {
		if b != nil {
			bytes += int(b.Shape.Size) * b.Count
		}
	}
	if bytes <= o.MostBytes {
		return nil
	}
	return breach{text: fmt.Sprintf("a new lock for %s takes %d bytes, and the limit is %d",
		words.Plural(o.Threads, "thread"), bytes, o.MostBytes)}
}
