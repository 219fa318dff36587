/* Calls the library that is built from native.zap. It is valid as C and as C++. */
#include <assert.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "native.h"

static void expect(char *given, const char *wanted) {
  assert(strcmp(given, wanted) == 0);
  free(given);
}

static void *call_often(void *count) {
  for (long n = 0; n < (long)count; n++) expect(work(n), "3 300 a-b");
  return NULL;
}

static void run_threads(int rounds, long calls) {
  pthread_t threads[4];
  for (int round = 0; round < rounds; round++) {
    for (int n = 0; n < 4; n++) assert(pthread_create(&threads[n], NULL, call_often, (void *)calls) == 0);
    for (int n = 0; n < 4; n++) pthread_join(threads[n], NULL);
  }
}

static long peak(void) {
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}

int main(int count, char **words) {
  const char *fault = count > 1 ? words[1] : "";
  printf("before ");
  if (strcmp(fault, "divide") == 0) divide(1, 0);
  if (strcmp(fault, "null") == 0) greet(NULL);
  if (strcmp(fault, "nul") == 0) with_nul();

  struct sigaction before[32], after;
  for (int n = 1; n < 32; n++) sigaction(n, NULL, &before[n]);

  run_threads(1, 300); /* First, so that the threads race to build the constants. */
  run_threads(20, 1);
  long warm = peak();
  run_threads(500, 1);
  for (int n = 0; n < 200000; n++) expect(greet("a name of some length"), "Hello, a name of some length!");
  assert(peak() < warm + warm / 2);

  assert(mix(-1, 65535, -70000, 1ULL << 40, 0.5f, 0.25) == -1 + 65535 - 70000 + 1099511627776.75);
  assert(valid("", false) && !valid("", true) && always() && native_free(1) == 2);
  assert(squares(3) == 14);
  assert(initial(NULL) == NULL && setting("NOT_SET_YET") == NULL);
  expect(initial("\xc3\xa9t\xc3\xa9"), "\xc3\xa9");
  expect(greet("\xff"), "Hello, \xef\xbf\xbd!");
  setenv("NOT_SET_YET", "now", 1);
  expect(setting("NOT_SET_YET"), "now");
  say("during ");
  puts("after");

  for (int n = 1; n < 32; n++) assert(sigaction(n, NULL, &after) != 0 || after.sa_handler == before[n].sa_handler);
  return 0;
}
