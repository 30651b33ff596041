// A goroutine collects the arrivals, and then lets all go.

package lock

type Barrier struct{ arrive chan chan bool }

func NewBarrier(threads int) *Barrier {
	b := &Barrier{make(chan chan bool)}
	go func() {
		for {

			var all []chan bool
			for range threads {
				all = append(all, <-b.arrive)
			}
			for _, c := range all {
				close(c)
			}
		}
	}()
	return b
}

func (b *Barrier) Wait() {
	c := make(chan bool)
	b.arrive <- c
	<-c
}
