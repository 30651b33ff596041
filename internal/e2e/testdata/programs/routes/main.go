// Routes is the routing table of a proxy. Nearly every operation is a lookup, and a few replace a host's routes.
package main

import (
	"math/rand/v2"
	"strconv"
	"strings"

	"programs/load"
)

const hostCount = 200

var sections = []string{
	"/api/v1/users", "/api/v1/orders", "/api/v1/carts", "/api/v2/users", "/api/v2/orders", "/api/v2/search",
	"/api", "/static/css", "/static/js", "/static", "/login", "/logout", "/admin", "/health", "/blog", "/",
}

type Route struct {
	Prefix, Backend string
}

// discover returns a host's current routes. The slice is never changed afterwards.
func discover() []Route {
	routes := make([]Route, len(sections))
	for i, prefix := range sections {
		routes[i] = Route{prefix, "backend-" + strconv.Itoa(rand.IntN(100))}
	}
	return routes
}

// match returns the backend of the longest prefix of the path.
func match(routes []Route, path string) string {
	var best Route
	for _, route := range routes {
		if len(route.Prefix) > len(best.Prefix) && strings.HasPrefix(path, route.Prefix) {
			best = route
		}
	}
	return best.Backend
}

func main() {
	hosts := make([]string, hostCount)
	initial := map[string][]Route{}
	for i := range hosts {
		hosts[i] = "shop" + strconv.Itoa(i) + ".example"
		initial[hosts[i]] = discover()
	}
	table := NewTable(initial)

	load.Run(32, func(int) func() {
		request := make([]byte, 0, 128)
		return func() {
			host := hosts[rand.IntN(len(hosts))]
			if rand.IntN(1000) == 0 {
				table.Replace(host, discover())
				return
			}
			path := sections[rand.IntN(len(sections))] + "/" + strconv.Itoa(rand.IntN(100_000))
			request = append(request[:0], table.Lookup(host, path)...)
			request = append(request, path...)
		}
	})
}
