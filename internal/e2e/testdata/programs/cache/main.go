// Cache serves products from an LRU cache. A few products are very popular, and a miss is rare.
package main

import (
	"encoding/json"
	"log"
	"math/rand/v2"
	"strconv"

	"programs/load"
)

const (
	products = 1056
	capacity = 1024
)

type Product struct {
	ID     int
	Name   string
	Offers []Offer
}

type Offer struct {
	Seller string
	Cents  int
}

// catalog holds each product as the JSON document that a database would return.
var catalog [products][]byte

func newProduct(id int) *Product {
	product := &Product{ID: id, Name: "product " + strconv.Itoa(id)}
	for i := range 40 {
		product.Offers = append(product.Offers, Offer{"seller " + strconv.Itoa(i), 500 + (id+i*37)%900})
	}
	return product
}

func loadProduct(id int) *Product {
	product := new(Product)
	if err := json.Unmarshal(catalog[id], product); err != nil {
		log.Fatal(err)
	}
	return product
}

func appendBestPrice(page []byte, product *Product) []byte {
	best := product.Offers[0].Cents
	for _, offer := range product.Offers {
		best = min(best, offer.Cents)
	}
	page = append(page, product.Name...)
	page = append(page, " from "...)
	return strconv.AppendInt(page, int64(best), 10)
}

// globalSource lets a Zipf generator use the runtime's random numbers.
type globalSource struct{}

func (globalSource) Uint64() uint64 { return rand.Uint64() }

func main() {
	all := make([]*Product, products)
	for id := range all {
		all[id] = newProduct(id)
		catalog[id], _ = json.Marshal(all[id])
	}
	cache := NewCache(all[:capacity])

	load.Run(200, func(int) func() {
		ids := rand.NewZipf(rand.New(globalSource{}), 1.2, 1, products-1)
		page := make([]byte, 0, 128)
		return func() {
			page = appendBestPrice(page[:0], cache.Get(int(ids.Uint64())))
			// One page in ten also recommends a product, but only if that product is cached.
			if rand.IntN(10) == 0 {
				if related := cache.Peek(int(ids.Uint64())); related != nil {
					page = appendBestPrice(page, related)
				}
			}
		}
	})
}
