// Preloaded, it makes a process remember which file a name stood for, as an NFS client may.
// CACHED_NAME is remembered from the start, as standing for the file CACHED_FILE.
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { most_entries = 500 };
static char* names[most_entries];
static int files[most_entries];
static int entries;

static int really_open(const char* name, int flags, int mode) {
  return (int)syscall(SYS_openat, AT_FDCWD, name, flags, mode);
}

static void remember(const char* name, const char* file) {
  if (entries == most_entries) abort();
  names[entries] = strdup(name);
  files[entries] = really_open(file, O_PATH, 0);
  if (files[entries] >= 0) ++entries;
}

__attribute__((constructor)) static void start(void) {
  remember(getenv("CACHED_NAME"), getenv("CACHED_FILE"));
}

int open(const char* name, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const int mode = va_arg(rest, int);
  va_end(rest);
  if (flags & O_CREAT || !strstr(name, "/out/")) return really_open(name, flags, mode);
  for (int entry = 0; entry < entries; ++entry) {
    if (strcmp(names[entry], name) != 0) continue;
    char remembered[40];
    snprintf(remembered, sizeof remembered, "/proc/self/fd/%d", files[entry]);
    return really_open(remembered, flags & ~O_NOFOLLOW, mode);
  }
  remember(name, name);
  return really_open(name, flags, mode);
}
