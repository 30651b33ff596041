//go:build stripes

package main

import (
	"container/list"
	"sync"
)

const stripes = 16

// Cache keeps the products that were used most recently. Each stripe is an LRU cache for a share of the IDs.
type Cache struct {
	stripes [stripes]stripe
}

type stripe struct {
	mu     sync.Mutex
	byID   map[int]*list.Element
	recent list.List
	_      [64]byte // Stripes do not share a cache line.
}

// NewCache returns a cache that already holds the given products.
func NewCache(warm []*Product) *Cache {
	c := new(Cache)
	for i := range c.stripes {
		c.stripes[i].byID = map[int]*list.Element{}
	}
	for _, product := range warm {
		s := &c.stripes[product.ID%stripes]
		s.byID[product.ID] = s.recent.PushBack(product)
	}
	return c
}

// Get returns the product, and loads it on a miss.
func (c *Cache) Get(id int) *Product {
	s := &c.stripes[id%stripes]
	s.mu.Lock()
	defer s.mu.Unlock()
	if element, ok := s.byID[id]; ok {
		s.recent.MoveToFront(element)
		return element.Value.(*Product)
	}
	product := loadProduct(id)
	s.byID[id] = s.recent.PushFront(product)
	if s.recent.Len() > capacity/stripes {
		oldest := s.recent.Remove(s.recent.Back()).(*Product)
		delete(s.byID, oldest.ID)
	}
	return product
}

// Peek returns the product if it is cached, and does not count as a use.
func (c *Cache) Peek(id int) *Product {
	s := &c.stripes[id%stripes]
	s.mu.Lock()
	defer s.mu.Unlock()
	if element, ok := s.byID[id]; ok {
		return element.Value.(*Product)
	}
	return nil
}
