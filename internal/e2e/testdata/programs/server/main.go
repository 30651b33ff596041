// Server prices orders. It spends its time on JSON and hashing, and takes its lock only to remember a receipt.
package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"log"
	"math/rand/v2"
	"time"

	"programs/load"
)

const customers = 1000

type Order struct {
	Customer int
	Items    []Item
}

type Item struct {
	Name         string
	Count, Cents int
}

func newRequest() []byte {
	order := Order{Customer: rand.IntN(customers)}
	for i := range 5 + rand.IntN(30) {
		order.Items = append(order.Items, Item{fmt.Sprint("item ", i), 1 + rand.IntN(3), 100 + rand.IntN(5000)})
	}
	request, _ := json.Marshal(order)
	return request
}

func describe(cents int, digest [sha256.Size]byte) string {
	return fmt.Sprintf("%d.%02d, order %x", cents/100, cents%100, digest[:6])
}

func handle(receipts *Receipts, request []byte) []byte {
	var order Order
	if err := json.Unmarshal(request, &order); err != nil {
		log.Fatal(err)
	}
	previous := receipts.Last(order.Customer)
	// One order in four waits for a payment service.
	if rand.IntN(4) == 0 {
		time.Sleep(time.Millisecond)
	}
	total := 0
	for _, item := range order.Items {
		total += item.Count * item.Cents
	}
	receipts.Record(order.Customer, total, sha256.Sum256(request))
	response, _ := json.Marshal(map[string]any{"order": order, "total": total, "previous": previous})
	return response
}

func main() {
	requests := make([][]byte, 256)
	for i := range requests {
		requests[i] = newRequest()
	}
	receipts := NewReceipts()
	load.Run(48, func(int) func() {
		return func() {
			handle(receipts, requests[rand.IntN(len(requests))])
		}
	})
}
