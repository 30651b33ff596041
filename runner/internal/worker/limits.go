package worker

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/system/process"
)

// shortages are how the system and Go's runtime say that something has run out.
var shortages = []struct {
	resource process.Resource
	signs    []string
	others   string // limits that may be the cause
}{
	{
		process.Memory,
		[]string{"out of memory", "cannot allocate memory", "failed to reserve", "cannot reserve", "errno=12"},
		"a cgroup's memory.max",
	},
	{
		process.Threads,
		[]string{"new OS thread", "pthread_create", "thread exhaustion", "resource temporarily unavailable"},
		"a cgroup's pids.max",
	},
	{process.Files, []string{"too many open files"}, "fs.file-max"},
}

// shortage explains a failure that is due to a limit of the system, and is nil for any other.
func (req request) shortage(lastWords string) error {
	for _, s := range shortages {
		if !slices.ContainsFunc(s.signs, func(sign string) bool { return strings.Contains(lastWords, sign) }) {
			continue
		}
		limit := "see " + s.others
		if own := process.Limit(s.resource); own != "" {
			limit = own + "; see also " + s.others
		}
		if own := process.Limit(process.Memory); own != "" && s.resource == process.Threads {
			limit = own + ", and each needs a stack; also " + limit
		}
		fix := "raise the limit"
		if req.Job != nil && req.Job.Threads > 1 && s.resource != process.Files {
			fix += fmt.Sprintf(", or give --threads fewer than %d", req.Job.Threads)
		}
		return fmt.Errorf("the system allows the worker no more %s (%s); %s", s.resource, limit, fix)
	}
	return nil
}
