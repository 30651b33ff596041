//go:build !outside && !stripes && !swap

package main

import (
	"container/list"
	"sync"
)

// Cache keeps the products that were used most recently.
type Cache struct {
	mu     sync.Mutex
	byID   map[int]*list.Element
	recent list.List
}

// NewCache returns a cache that already holds the given products.
func NewCache(warm []*Product) *Cache {
	c := &Cache{byID: map[int]*list.Element{}}
	for _, product := range warm {
		c.byID[product.ID] = c.recent.PushBack(product)
	}
	return c
}

// Get returns the product, and loads it on a miss.
func (c *Cache) Get(id int) *Product {
	c.mu.Lock()
	defer c.mu.Unlock()
	if element, ok := c.byID[id]; ok {
		c.recent.MoveToFront(element)
		return element.Value.(*Product)
	}
	product := loadProduct(id)
	c.byID[id] = c.recent.PushFront(product)
	if c.recent.Len() > capacity {
		oldest := c.recent.Remove(c.recent.Back()).(*Product)
		delete(c.byID, oldest.ID)
	}
	return product
}

// Peek returns the product if it is cached, and does not count as a use.
func (c *Cache) Peek(id int) *Product {
	c.mu.Lock()
	defer c.mu.Unlock()
	if element, ok := c.byID[id]; ok {
		return element.Value.(*Product)
	}
	return nil
}
