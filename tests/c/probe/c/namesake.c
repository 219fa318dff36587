/* An `extern` of this name must reach the C library's function, and not this one. */
__attribute__((noinline)) static int toupper(int code) { return code + 1000; }

int (*private_function)(int) = toupper;
