//go:build !purego

#include "textflag.h"

// Each function of the C library gets a jump, and a variable of calls_darwin.go gets the jump's address.
// The text is the same for amd64 and arm64.

TEXT toYield<>(SB), NOSPLIT, $0-0
	JMP	libc_sched_yield(SB)

TEXT toUsleep<>(SB), NOSPLIT, $0-0
	JMP	libc_usleep(SB)

TEXT toClock<>(SB), NOSPLIT, $0-0
	JMP	libc_clock_gettime_nsec_np(SB)

TEXT toDlsym<>(SB), NOSPLIT, $0-0
	JMP	libc_dlsym(SB)

DATA	·yieldAddress(SB)/8, $toYield<>(SB)
GLOBL	·yieldAddress(SB), RODATA, $8
DATA	·usleepAddress(SB)/8, $toUsleep<>(SB)
GLOBL	·usleepAddress(SB), RODATA, $8
DATA	·clockAddress(SB)/8, $toClock<>(SB)
GLOBL	·clockAddress(SB), RODATA, $8
DATA	·dlsymAddress(SB)/8, $toDlsym<>(SB)
GLOBL	·dlsymAddress(SB), RODATA, $8
