// Pool sends queries to a database through a connection pool. Sleeps take the place of the network.
package main

import (
	"crypto/sha256"
	"math/rand/v2"
	"strconv"
	"time"

	"programs/load"
)

const (
	clients = 64
	maxUses = 50 // A connection is retired after this many queries.
)

type Conn struct {
	key      [sha256.Size]byte
	request  []byte
	usesLeft int
}

func newConn() *Conn {
	secret := strconv.AppendUint([]byte("app:"), rand.Uint64(), 16)
	return &Conn{key: sha256.Sum256(secret), usesLeft: maxUses}
}

// dial connects and logs in.
func dial() *Conn {
	time.Sleep(2 * time.Millisecond)
	return newConn()
}

// Query sends a signed request and waits for the answer.
func (c *Conn) Query(order int) {
	c.request = append(c.request[:0], "SELECT status, total FROM orders WHERE id = "...)
	c.request = strconv.AppendInt(c.request, int64(order), 10)
	signature := sha256.Sum256(append(c.request, c.key[:]...))
	c.request = append(c.request, signature[:]...)
	time.Sleep(time.Millisecond)
	c.usesLeft--
}

func main() {
	// The pool starts as in a server that has run for a while, with connections of all ages.
	warm := make([]*Conn, clients)
	for i := range warm {
		warm[i] = newConn()
		warm[i].usesLeft = 1 + i%maxUses
	}
	pool := NewPool(warm)

	load.Run(clients, func(client int) func() {
		return func() {
			conn := pool.Get(client)
			conn.Query(rand.IntN(1_000_000))
			pool.Put(client, conn)
			// A health check now and then looks for leaked connections.
			if rand.IntN(200) == 0 && pool.InUse() > clients {
				panic("a connection was not returned")
			}
		}
	})
}
