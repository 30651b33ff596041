//go:build !stdonly

package topology

import (
	"os"
	"unsafe"
)

var getProcessorInformation = kernel32.NewProc("GetLogicalProcessorInformationEx")

func askSystem(cpus CPUSet) (Machine, error) {
	const allRelations = 0xffff
	var size uint32
	// This call fails, and gives the size.
	_, _, _ = getProcessorInformation.Call(allRelations, 0, uintptr(unsafe.Pointer(&size)))
	records := make([]byte, size+1)
	ok, _, err := getProcessorInformation.Call(
		allRelations, uintptr(unsafe.Pointer(&records[0])), uintptr(unsafe.Pointer(&size)))
	if ok == 0 {
		return Machine{}, os.NewSyscallError("GetLogicalProcessorInformationEx", err)
	}
	return readRelations(records[:size], firstOfGroup, cpus)
}
