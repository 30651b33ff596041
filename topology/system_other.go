//go:build !stdonly && !windows && !darwin && !(linux && portable)

package topology

import "os"

func askSystem(cpus CPUSet) (Machine, error) { return readMachine(os.DirFS("/"), cpus) }
