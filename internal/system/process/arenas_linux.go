package process

// Where Go links the C library, that reserves 64 MiB of addresses for each thread, and the
// program would not start under ulimit -v. It has to be told before Go starts any.

/*
#include <malloc.h>

__attribute__((constructor)) static void shareOneArena(void) {
#ifdef M_ARENA_MAX
	mallopt(M_ARENA_MAX, 1);
#endif
}
*/
import "C"
