// Metrics counts requests in a registry, from an access log that it parses. A scraper reads the registry.
package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"programs/load"
)

// A Series names one set of counters.
type Series struct {
	Path   string
	Status int
}

type Totals struct {
	Requests, Bytes int64
}

func accessLog() []string {
	statuses := []int{200, 200, 200, 200, 200, 304, 404, 500}
	lines := make([]string, 1024)
	for i := range lines {
		lines[i] = fmt.Sprintf("/api/v1/resource%d %d %d", i%41, statuses[i%len(statuses)], 200+i*7)
	}
	return lines
}

func parse(line string) (series Series, bytes int) {
	path, rest, _ := strings.Cut(line, " ")
	status, size, _ := strings.Cut(rest, " ")
	series.Path = path
	series.Status, _ = strconv.Atoi(status)
	bytes, _ = strconv.Atoi(size)
	return series, bytes
}

func main() {
	registry := NewRegistry()
	go func() {
		for range time.Tick(100 * time.Millisecond) {
			for series, totals := range registry.Snapshot() {
				fmt.Fprintln(io.Discard, series.Path, series.Status, totals.Requests, totals.Bytes)
			}
		}
	}()

	lines := accessLog()
	load.Run(8, func(int) func() {
		return func() {
			registry.Observe(parse(lines[rand.IntN(len(lines))]))
		}
	})
}
