/* The bytes of a file or pipe, unpacked if they are gzip, and as UTF-8 if they are in a marked or named encoding. */
#ifndef SQK_IO_TEXT_SOURCE_H
#define SQK_IO_TEXT_SOURCE_H

#include <iconv.h>
#include <stdbool.h>
#include <zlib.h>

#include "core/pool.h"

/* Read at a time: few system calls, and still within the cache. */
enum { CHUNK_BYTES = 1 << 16 };
/* Ends the reading of an endless pipe; an instance this large belongs in HDF5. */
#define MAX_TEXT_BYTES 1e12

typedef struct {
  gzFile file;
  bool packed;
  double most_bytes;    /* of text that the file can hold; infinite for a pipe */
  double bytes;         /* read so far */
  const char *encoding; /* NULL while nothing says what it is */
  iconv_t decoder;      /* NULL if the bytes pass unchanged */
  char *raw;            /* read but not yet passed on */
  size_t raw_count;
} Source;

/* Errors give the cause alone, without the path. `encoding` is a name of iconv's, or NULL; a byte-order mark wins.
 * Close the source even if opening failed. */
int SourceOpen(Source *source, const char *path, const char *encoding);
/* Up to CHUNK_BYTES; none at the end. After an error, `count` covers the bytes before it. */
int SourceRead(Source *source, char *bytes, size_t *count);
void SourceClose(Source *source);

/* iconv_open to UTF-8, with NULL for failure. */
iconv_t OpenDecoder(const char *encoding);

#endif
