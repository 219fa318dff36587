#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Thread_local int calls = 40;
static int was_constructed;

__attribute__((constructor)) static void construct(void) { was_constructed = 1; }

int count_calls(void) { return ++calls + was_constructed; }

/* More arguments of both classes than there are registers. */
const char *describe(int8_t a, uint8_t b, int16_t c, uint16_t d, int32_t e, uint32_t f, int64_t g, uint64_t h, bool i,
                     float j, double k, double l, double m, double n, double o, double p, double q, float r, int8_t s) {
    static char text[200];
    snprintf(text, sizeof text, "%d %d %d %d %d %u %lld %llu %d %g %g %g %d", a, b, c, d, e, f, (long long)g,
             (unsigned long long)h, i, j, k + l + m + n + o + p + q, r, s);
    return text;
}

int8_t low_byte(int32_t n) { return (int8_t)n; }
bool is_null(const void *pointer) { return !pointer; }
const char *same(const char *text) { return text; }
const char *latin1(void) { return "caf\xe9"; }
void shout(char *text) { text[0] = '!'; }
void say(const char *text) { printf("%s\n", text); }
static void farewell(void) { printf("at exit\n"); }
void say_at_exit(void) { atexit(farewell); }

float apply(float (*f)(int8_t, void *, float), void *pointer) { return f(-2, pointer, 0.5f); }

void between(void (*f)(void)) {
    printf("C before\n");
    f();
    printf("C after\n");
}

static int (*kept)(int);
void keep(int (*f)(int)) { kept = f; }
int call_kept(int n) { return kept(n); }

#ifdef __wasi__
void on_new_thread(void (*f)(void)) { f(); }
#else
#include <pthread.h>
static void *start(void *f) {
    ((void (*)(void))f)();
    return NULL;
}
void on_new_thread(void (*f)(void)) {
    pthread_t thread;
    pthread_create(&thread, NULL, start, (void *)f);
    pthread_join(thread, NULL);
}
#endif

int crash(volatile int *nowhere) { return *nowhere; }
