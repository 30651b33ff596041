/*
 * The yardstick of BenchmarkBesideC: Concurrency Kit's locks, and the C library's, in the barest loop.
 *
 * Usage: ck_loop LOCK HOLD_STEPS THINK_STEPS WARM_UP_NS DURATION_NS CPU...
 * A step of the hold is the lab's: one multiplication that waits for the last.
 * It pins one thread to each CPU, and prints acquisitions a second.
 */
#define _GNU_SOURCE
#include <ck_spinlock.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define ALONE __attribute__((aligned(128)))
#define MAX_THREADS 8
#define RING 2

static struct { ck_spinlock_fas_t lock; } ALONE fas;
static struct { ck_spinlock_ticket_t lock; } ALONE ticket;
static struct { ck_spinlock_anderson_t lock; } ALONE anderson;
static struct { ck_spinlock_anderson_thread_t ring[RING]; } ALONE anderson_slots;
static struct { ck_spinlock_clh_t *tail; ck_spinlock_clh_t first ALONE; } ALONE clh;
static struct { ck_spinlock_mcs_t tail; } ALONE mcs;
static struct { pthread_mutex_t lock; } ALONE mutex = {PTHREAD_MUTEX_INITIALIZER};
static struct { volatile unsigned long count; } ALONE guarded;
static struct { volatile int raised; } ALONE stop;

static struct contender {
	volatile unsigned long acquisitions;
	pthread_t thread;
	ck_spinlock_clh_t clh_node ALONE;
	ck_spinlock_mcs_context_t mcs_node ALONE;
} ALONE contenders[MAX_THREADS];

static pthread_barrier_t start;
static int hold_steps, think_steps;

#define LOOP(name, set_up, acquire, release)                 \
	static void *name(void *argument)                        \
	{                                                        \
		struct contender *me = argument;                     \
		const int steps = hold_steps, think = think_steps;   \
		unsigned long chain = 0;                             \
		set_up;                                              \
		pthread_barrier_wait(&start);                        \
		for (unsigned long n = 1; !stop.raised; n++) {       \
			acquire;                                         \
			unsigned long count = guarded.count;             \
			if (steps > 0) {                                 \
				chain += count;                              \
				for (int i = 0; i < steps; i++)              \
					chain = chain * chain + 1;               \
				__asm__ volatile("" : "+r"(chain));          \
			}                                                \
			guarded.count = count + 1;                       \
			release;                                         \
			me->acquisitions = n;                            \
			for (int i = 0; i < think; i++)                  \
				chain = chain * chain + 1;                   \
		}                                                    \
		return (void *)chain;                                \
	}

LOOP(run_fas, , ck_spinlock_fas_lock(&fas.lock), ck_spinlock_fas_unlock(&fas.lock))
LOOP(run_ticket, , ck_spinlock_ticket_lock(&ticket.lock), ck_spinlock_ticket_unlock(&ticket.lock))
LOOP(run_anderson, ck_spinlock_anderson_thread_t *slot,
     ck_spinlock_anderson_lock(&anderson.lock, &slot), ck_spinlock_anderson_unlock(&anderson.lock, slot))
LOOP(run_clh, ck_spinlock_clh_t *node = &me->clh_node,
     ck_spinlock_clh_lock(&clh.tail, node), ck_spinlock_clh_unlock(&node))
LOOP(run_mcs, , ck_spinlock_mcs_lock(&mcs.tail, &me->mcs_node), ck_spinlock_mcs_unlock(&mcs.tail, &me->mcs_node))
LOOP(run_pthread, , pthread_mutex_lock(&mutex.lock), pthread_mutex_unlock(&mutex.lock))

static const struct { const char *name; void *(*run)(void *); } loops[] = {
	{"fas", run_fas}, {"ticket", run_ticket}, {"anderson", run_anderson}, {"clh", run_clh}, {"mcs", run_mcs},
	{"pthread", run_pthread},
};

static void fail(const char *why)
{
	fprintf(stderr, "ck_loop: %s\n", why);
	exit(1);
}

static void nap(long ns)
{
	nanosleep(&(struct timespec){ns / 1000000000, ns % 1000000000}, NULL);
}

static double seconds(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

static unsigned long total(void)
{
	unsigned long sum = 0;
	for (int i = 0; i < MAX_THREADS; i++)
		sum += contenders[i].acquisitions;
	return sum;
}

int main(int argc, char **argv)
{
	int threads = argc - 6;
	void *(*run)(void *) = NULL;
	if (threads < 1 || threads > MAX_THREADS)
		fail("usage: ck_loop LOCK HOLD_STEPS THINK_STEPS WARM_UP_NS DURATION_NS CPU...");
	for (size_t i = 0; i < sizeof loops / sizeof *loops; i++)
		if (strcmp(argv[1], loops[i].name) == 0)
			run = loops[i].run;
	if (run == NULL)
		fail("no such lock");

	hold_steps = atoi(argv[2]);
	think_steps = atoi(argv[3]);
	ck_spinlock_anderson_init(&anderson.lock, anderson_slots.ring, RING);
	ck_spinlock_clh_init(&clh.tail, &clh.first);
	pthread_barrier_init(&start, NULL, threads + 1);
	for (int i = 0; i < threads; i++) {
		cpu_set_t cpu;
		pthread_attr_t pinned;
		CPU_ZERO(&cpu);
		CPU_SET(atoi(argv[6 + i]), &cpu);
		pthread_attr_init(&pinned);
		pthread_attr_setaffinity_np(&pinned, sizeof cpu, &cpu);
		if (pthread_create(&contenders[i].thread, &pinned, run, &contenders[i]) != 0)
			fail("cannot start a pinned thread");
	}

	pthread_barrier_wait(&start);
	nap(atol(argv[4]));
	double began = seconds();
	unsigned long before = total();
	nap(atol(argv[5]));
	unsigned long after = total();
	double ended = seconds();

	stop.raised = 1;
	for (int i = 0; i < threads; i++)
		pthread_join(contenders[i].thread, NULL);
	if (guarded.count != total())
		fail("updates were lost");
	printf("%f\n", (after - before) / (ended - began));
	return 0;
}
