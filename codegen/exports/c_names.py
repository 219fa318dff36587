"""The names that a C library must leave alone.

A header cannot declare a keyword or a macro. A symbol such as `free` would replace the system's in the whole process.
"""

from typing import Final

_KEYWORDS_AND_MACROS: Final = """
    alignas alignof and and_eq asm assert auto bitand bitor bool break case catch char char8_t char16_t char32_t class
    co_await co_return co_yield compl complex concept const const_cast consteval constexpr constinit continue decltype
    default delete do double dynamic_cast else enum errno explicit export extern false float for friend goto i386 if
    imaginary inline int linux long mutable namespace new noexcept noreturn not not_eq nullptr offsetof operator or
    or_eq private protected public register reinterpret_cast requires restrict return short signed sizeof static
    static_assert static_cast std stderr stdin stdout struct switch template this thread_local throw true try typedef
    typeid typename typeof typeof_unqual union unix unsigned using virtual void volatile while xor xor_eq
"""
# Each has a form for `float` and one for `long double` too.
_MATHS: Final = """
    acos acosh asin asinh atan atan2 atanh cabs carg cbrt ceil cimag conj copysign cos cosh creal erf erfc exp exp10
    exp2 expm1 fabs fdim floor fma fmax fmin fmod frexp gamma hypot ilogb j0 j1 jn ldexp lgamma llrint llround log log10
    log1p log2 logb lrint lround modf nan nearbyint nextafter pow remainder remquo rint round scalbn sin sincos sinh
    sqrt tan tanh tgamma trunc y0 y1 yn
"""
_FUNCTIONS: Final = """
    abort abs accept access acct alarm aligned_alloc alloca asctime asprintf atexit atof atoi atol atoll basename bcmp
    bcopy bind brk bsearch bzero calloc chdir chmod chown chroot clearerr clock clock_gettime close closedir connect
    creat crypt ctime daemon daylight difftime dirname div dlclose dlopen dlsym dprintf drand48 dup dup2 environ execl
    execlp execv execve execvp exit fclose fcntl fdopen feof ferror fflush ffs fgetc fgets fileno finite flock fnmatch
    fopen fork fprintf fputc fputs fread free freeaddrinfo freopen fscanf fseek fstat fsync ftell ftruncate fwrite
    getaddrinfo getc getchar getcwd getdelim getenv getgid gethostname getline getopt getpid getppid getrandom gets
    getsockname getsockopt gettimeofday getuid glob gmtime htonl htons index ioctl isalnum isalpha isascii isatty
    isblank iscntrl isdigit isfinite isgraph isinf islower isnan isnormal isprint ispunct isspace isupper isxdigit kill
    labs ldiv link listen llabs lldiv localtime longjmp lseek lstat madvise main malloc mblen memchr memcmp memcpy
    memmem memmove memset mkdir mkdtemp mkfifo mkstemp mktime mmap mprotect mremap munmap nanosleep nice ntohl ntohs
    open openat opendir pause pclose perror pipe pipe2 poll popen posix_memalign pread printf putc putchar putenv puts
    pwrite qsort raise rand random read readdir readlink readv realloc realpath recv recvfrom regcomp regexec remove
    rename revoke rewind rindex rmdir sbrk scanf sched_yield select send sendto setbuf setenv setjmp setlocale
    setsockopt setvbuf shutdown sigaction signal signbit sleep snprintf socket sprintf srand srandom sscanf stat stpcpy
    strcasecmp strcat strchr strcmp strcoll strcpy strcspn strdup strerror strftime strlen strncasecmp strncat strncmp
    strncpy strndup strnlen strpbrk strrchr strsep strspn strstr strtod strtof strtok strtol strtoll strtoul strtoull
    swab symlink sync syscall sysconf syslog system time times timezone tmpfile tmpnam toascii tolower toupper truncate
    umask uname ungetc unlink unsetenv usleep utime vfork vfprintf vprintf vsnprintf vsprintf wait waitpid write writev
"""
_KEYWORDS: Final = frozenset(_KEYWORDS_AND_MACROS.split())
_SYMBOLS: Final = frozenset([*_FUNCTIONS.split(), *(name + size for name in _MATHS.split() for size in ("", "f", "l"))])


def is_keyword(name: str) -> bool:
    """Whether it can name nothing, not even a parameter. POSIX keeps the names that end in `_t` for types."""
    return name in _KEYWORDS or name.endswith("_t")


def is_reserved(name: str) -> bool:
    return is_keyword(name) or name in _SYMBOLS or name.startswith(("_", "pthread_"))
