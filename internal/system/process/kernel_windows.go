//go:build !stdonly

package process

import (
	"fmt"

	"golang.org/x/sys/windows"
)

// KernelRelease returns the version of the operating system.
func KernelRelease() string {
	v := windows.RtlGetVersion()
	return fmt.Sprintf("%d.%d.%d", v.MajorVersion, v.MinorVersion, v.BuildNumber)
}
