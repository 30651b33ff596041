package topology

import (
	"testing"
	"time"
)

func TestQuota(t *testing.T) {
	const (
		v2Mount = "30 22 0:26 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw\n"
		v1Mount = "31 22 0:27 / /set rw - cgroup cgroup rw,cpuset\n32 22 0:28 / /v1 rw - cgroup cgroup rw,cpu,cpuacct\n"
	)
	for name, c := range map[string]struct {
		cgroup, mounts string
		files          tree
		want           Quota
	}{
		"no cgroups": {"", "", tree{}, Quota{}},
		"v2 without a limit": {"0::/a", v2Mount, tree{
			"cg/a/cpu.max": "max 100000\n", "cg/a/cpu.stat": "usage_usec 9\n", "cg/other/cpu.max": "1000 100000\n",
		}, Quota{}},
		"v2 with the tightest limit in the middle": {"0::/a/b/c:d", v2Mount, tree{
			"cg/a/cpu.max": "400000 100000\n", "cg/a/cpu.stat": "nr_throttled 1\nthrottled_usec 2000\n",
			"cg/a/b/cpu.max": "75000 50000\n", "cg/a/b/cpu.stat": "throttled_usec 5000\n",
			"cg/a/b/c:d/cpu.max": "200000 100000\n", "cg/a/b/c:d/cpu.stat": "throttled_usec 0\n",
		}, Quota{1.5, 7 * time.Millisecond}},
		"v2 in a container's namespace": {"0::/", v2Mount, tree{"cg/cpu.max": "50000 100000\n"}, Quota{CPUs: 0.5}},
		"v2 with cpu.stat.local, counted once": {"0::/a/b/c", v2Mount, tree{
			"cg/a/cpu.max":        "100000 100000\n",
			"cg/a/cpu.stat":       "throttled_usec 2000\n",
			"cg/a/cpu.stat.local": "throttled_usec 4000\n",
			"cg/a/b/cpu.stat":     "throttled_usec 0\n", "cg/a/b/cpu.stat.local": "throttled_usec 3000\n",
			"cg/a/b/c/cpu.stat.local": "",
		}, Quota{1, 3 * time.Millisecond}},
		"v1 in charge beside v2": {"0::/a\n3:cpuset:/x\n2:cpu,cpuacct:/a/b", v2Mount + v1Mount, tree{
			"cg/a/cpu.max":            "1000 100000\n",
			"v1/a/b/cpu.cfs_quota_us": "-1\n", "v1/a/b/cpu.cfs_period_us": "100000\n",
			"v1/a/cpu.cfs_quota_us":  "250000\n",
			"v1/a/cpu.cfs_period_us": "100000\n",
			"v1/a/cpu.stat":          "throttled_time 1500\n",
		}, Quota{2.5, 1500 * time.Nanosecond}},
		"v2 in charge beside v1": {
			"3:cpuset:/x\n0::/a", v1Mount + v2Mount, tree{"cg/a/cpu.max": "300000 100000\n"}, Quota{CPUs: 3},
		},
		"a mount of part of the tree": {
			"1:cpu:/docker/id/job", `1 2 0:1 /docker/id /my\040cg rw - cgroup none rw,cpu`, tree{
				"my cg/job/cpu.cfs_quota_us": "25000", "my cg/job/cpu.cfs_period_us": "100000",
			},
			Quota{CPUs: 0.25},
		},
		"the mount that shows most": {
			"0::/a/b", "1 2 0:1 /a/b /leaf rw - cgroup2 none rw\n" + v2Mount,
			tree{"cg/a/cpu.max": "2 1"}, Quota{CPUs: 2},
		},
		"another group's mount": {"0::/ab", "1 2 0:1 /a /cg rw - cgroup2 none rw", tree{"cg/cpu.max": "1 1"}, Quota{}},
		"outside the namespace": {"0::/../a", v2Mount, tree{"cg/cpu.max": "1 1"}, Quota{}},
		"nonsense": {
			"x\n0::/a", "x - y\n" + v2Mount,
			tree{"cg/a/cpu.max": "5 0", "cg/cpu.max": "x y", "cg/cpu.stat": "throttled_usec x"}, Quota{},
		},
	} {
		c.files["proc/self/cgroup"], c.files["proc/self/mountinfo"] = c.cgroup, c.mounts
		if got := readQuota(c.files); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func BenchmarkReadQuota(b *testing.B) {
	for b.Loop() {
		ReadQuota()
	}
}
