package topology

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Quota is the limit that Linux control groups put on this process's CPU time.
type Quota struct {
	// CPUs is the tightest limit, such as 1.5, from the process's own group up
	// to the highest it can see. It is 0 if there is none.
	CPUs float64 `json:"cpus"`
	// Throttled is how long limits at any level have held the group back so
	// far, summed over CPUs. Only the growth between two readings has meaning.
	Throttled time.Duration `json:"throttled_ns"`
}

// ReadQuota reads the quota from cgroup v1 or v2. It gives the zero Quota
// where there are no control groups.
func ReadQuota() Quota { return readQuota(os.DirFS("/")) }

func readQuota(root fs.FS) Quota {
	var quota Quota
	countedAll := false
	for _, dir := range cgroupDirs(root) {
		if limit := cgroupLimit(root, dir); limit > 0 && (quota.CPUs == 0 || limit < quota.CPUs) {
			quota.CPUs = limit
		}
		if countedAll {
			continue
		}
		// cpu.stat counts only what a group's own limit cost. Newer kernels'
		// cpu.stat.local takes in all its ancestors, even those out of sight.
		var throttled time.Duration
		throttled, countedAll = throttledTime(root, path.Join(dir, "cpu.stat.local"))
		if !countedAll {
			throttled, _ = throttledTime(root, path.Join(dir, "cpu.stat"))
		}
		quota.Throttled += throttled
	}
	return quota
}

// cgroupLimit gives one group's limit in CPUs, or 0.
func cgroupLimit(root fs.FS, dir string) float64 {
	quotaText, periodText, isV2 := strings.Cut(readText(root, path.Join(dir, "cpu.max")), " ")
	if !isV2 {
		quotaText = readText(root, path.Join(dir, "cpu.cfs_quota_us"))
		periodText = readText(root, path.Join(dir, "cpu.cfs_period_us"))
	}
	// No limit is "max" in v2 and -1 in v1.
	quota, quotaErr := strconv.ParseUint(quotaText, 10, 64)
	period, periodErr := strconv.ParseUint(periodText, 10, 64)
	if quotaErr != nil || periodErr != nil || period == 0 {
		return 0
	}
	return float64(quota) / float64(period)
}

func throttledTime(root fs.FS, file string) (time.Duration, bool) {
	for line := range strings.SplitSeq(readText(root, file), "\n") {
		key, value, _ := strings.Cut(line, " ")
		n, err := strconv.ParseInt(value, 10, 64)
		switch {
		case err == nil && key == "throttled_usec": // v2
			return time.Duration(n) * time.Microsecond, true
		case err == nil && key == "throttled_time": // v1
			return time.Duration(n), true
		}
	}
	return 0, false
}

// cgroupDirs lists the directories of the process's CPU control group and of
// its visible ancestors, from the inside out.
func cgroupDirs(root fs.FS) []string {
	group, isV1 := cpuCgroup(root)
	if group == "" || slices.Contains(strings.Split(group, "/"), "..") { // outside our cgroup namespace
		return nil
	}
	unescape := strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`)
	var longest []string
	for line := range strings.SplitSeq(readText(root, "proc/self/mountinfo"), "\n") {
		// ID PARENT DEVICE TOP MOUNTPOINT OPTIONS... - TYPE SOURCE OPTIONS
		before, after, _ := strings.Cut(line, " - ")
		mount, system := strings.Split(before, " "), strings.Split(after, " ")
		if len(mount) < 5 || len(system) < 3 {
			continue
		}
		holdsCPU := system[0] == "cgroup2"
		if isV1 {
			holdsCPU = system[0] == "cgroup" && namesCPU(system[2])
		}
		if !holdsCPU {
			continue
		}
		// A container's mount may show only the part of the tree below TOP.
		below, visible := strings.CutPrefix(group+"/", strings.TrimSuffix(unescape.Replace(mount[3]), "/")+"/")
		if !visible {
			continue
		}
		dirs := []string{path.Join(".", unescape.Replace(mount[4]))}
		for name := range strings.FieldsFuncSeq(below, func(r rune) bool { return r == '/' }) {
			dirs = append(dirs, path.Join(dirs[len(dirs)-1], name))
		}
		if len(dirs) > len(longest) {
			longest = dirs
		}
	}
	slices.Reverse(longest)
	return longest
}

// cpuCgroup names the process's group in the hierarchy that controls CPU time.
// A host can mount both versions; v1 is then in charge if it has the controller.
func cpuCgroup(root fs.FS) (group string, isV1 bool) {
	for line := range strings.SplitSeq(readText(root, "proc/self/cgroup"), "\n") {
		fields := strings.SplitN(line, ":", 3) // ID:CONTROLLERS:GROUP
		switch {
		case len(fields) < 3:
		case namesCPU(fields[1]):
			return fields[2], true
		case fields[0] == "0":
			group = fields[2]
		}
	}
	return group, false
}

func namesCPU(list string) bool { return slices.Contains(strings.Split(list, ","), "cpu") }
