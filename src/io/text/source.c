/* Reads bytes through zlib and iconv, and tells the encoding from the first of them. */
#include "io/text/source.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Deflate cannot pack more tightly than this. */
enum { LARGEST_PACKING = 1032 };
/* Enough of the start to tell the encoding by. */
enum { SAMPLE_BYTES = 256 };

typedef struct {
  const char *bytes;
  size_t length;
  const char *meaning;
} Signature;

static const Signature byte_order_marks[] = {{"\xef\xbb\xbf", 3, "UTF-8"},    {"\xff\xfe\0\0", 4, "UTF-32LE"},
                                             {"\0\0\xfe\xff", 4, "UTF-32BE"}, {"\xff\xfe", 2, "UTF-16LE"},
                                             {"\xfe\xff", 2, "UTF-16BE"},     {0}};

static const Signature foreign_files[] = {
    {"PK\3\4", 4, "this is a workbook or a zip archive; save it as CSV, or unpack it"},
    {"\xd0\xcf\x11\xe0", 4, "this is an Excel workbook; save it as CSV"},
    {"<?xml version", 13, "this is XML; if it is a workbook, save it as CSV"},
    {"\x89HDF", 4, "this is HDF5, which sqk reads only as an instance in a plain file, not from gzip or a pipe"},
    {"\xfd\x37zXZ", 5, "this file is packed with xz; sqk unpacks only gzip"},
    {"\x28\xb5\x2f\xfd", 4, "this file is packed with zstd; sqk unpacks only gzip"},
    {"BZh91AY", 7, "this file is packed with bzip2; sqk unpacks only gzip"},
    {0}};

static const Signature *FindSignature(const Source *source, const Signature *list) {
  for (; list->bytes; list++)
    if (source->raw_count >= list->length && memcmp(source->raw, list->bytes, list->length) == 0) return list;
  return NULL;
}

iconv_t OpenDecoder(const char *encoding) {
  iconv_t decoder = iconv_open("UTF-8", encoding);
  return (intptr_t)decoder == -1 ? NULL : decoder;
}

static int Unpack(Source *source, char *bytes, size_t room, size_t *count) {
  const int got = gzread(source->file, bytes, (unsigned)room);
  int state;
  gzerror(source->file, &state);
  *count = got > 0 ? (size_t)got : 0;
  source->bytes += (double)*count;
  if (state == Z_ERRNO) return BAD_INPUT("cannot read: %s", strerror(errno));
  if (state == Z_MEM_ERROR) return FAILURE("out of memory");
  if (state == Z_BUF_ERROR) return BAD_INPUT("the gzip data ends too early: the file is cut off");
  if (state != Z_OK) return BAD_INPUT("the gzip data is damaged");
  if (source->bytes > MAX_TEXT_BYTES) return BAD_INPUT("the text is longer than the limit of %g bytes", MAX_TEXT_BYTES);
  return 0;
}

static void DropRaw(Source *source, size_t count) {
  ASSERT(count <= source->raw_count);
  source->raw_count -= count;
  memmove(source->raw, source->raw + count, source->raw_count);
}

/* UTF-16 without a mark shows in its ASCII characters, each of which has a zero byte on the same side. */
static const char *UnmarkedEncoding(const Source *source) {
  const size_t sample = source->raw_count < SAMPLE_BYTES ? source->raw_count : SAMPLE_BYTES;
  size_t zeros[2] = {0, 0};
  for (size_t k = 0; k < sample; k++) zeros[k % 2] += source->raw[k] == 0;
  const size_t many = sample / 4; /* half of the characters are ASCII */
  const size_t few = sample / 16; /* some others, such as U+4E00, have a zero on the other side */
  if (zeros[1] > many && zeros[0] <= few) return "UTF-16LE";
  return zeros[0] > many && zeros[1] <= few ? "UTF-16BE" : NULL;
}

static int ChooseEncoding(Source *source, const char *named) {
  const Signature *foreign = FindSignature(source, foreign_files);
  const Signature *mark = FindSignature(source, byte_order_marks);
  if (foreign) return BAD_INPUT("%s", foreign->meaning);
  if (mark) {
    source->encoding = mark->meaning;
    DropRaw(source, mark->length);
  } else {
    source->encoding = named ? named : UnmarkedEncoding(source);
  }
  if (!source->encoding || strcmp(source->encoding, "UTF-8") == 0) return 0;
  source->decoder = OpenDecoder(source->encoding);
  return source->decoder ? 0 : BAD_INPUT("unknown --encoding '%.60s'; iconv -l lists the names", source->encoding);
}

static int OpenFile(Source *source, const char *path) {
  const int descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return BAD_INPUT("cannot open: %s", strerror(errno));
  struct stat status = {0};
  fstat(descriptor, &status);
  source->file = gzdopen(descriptor, "rb");
  if (!source->file) {
    close(descriptor);
    return FAILURE("out of memory");
  }
  if (S_ISDIR(status.st_mode)) return BAD_INPUT("this is a folder, not a file");
  source->most_bytes = S_ISREG(status.st_mode) && status.st_size > 0 ? (double)status.st_size : INFINITY;
  return 0;
}

int SourceOpen(Source *source, const char *path, const char *encoding) {
  *source = (Source){.raw = malloc(CHUNK_BYTES)};
  if (!source->raw) return FAILURE("out of memory");
  TRY(OpenFile(source, path));
  /* Only the sample is copied; the rest goes straight to the reader's buffer. */
  TRY(Unpack(source, source->raw, SAMPLE_BYTES, &source->raw_count));
  source->packed = !gzdirect(source->file);
  if (source->packed) source->most_bytes *= LARGEST_PACKING;
  return ChooseEncoding(source, encoding);
}

static int Decode(Source *source, char *bytes, size_t *count) {
  bool at_end = false;
  while (*count == 0 && (!at_end || source->raw_count > 0)) {
    size_t fresh;
    TRY(Unpack(source, source->raw + source->raw_count, CHUNK_BYTES - source->raw_count, &fresh));
    at_end = fresh == 0;
    source->raw_count += fresh;
    char *in = source->raw, *out = bytes;
    size_t left = source->raw_count, room = CHUNK_BYTES;
    const int trouble = iconv(source->decoder, &in, &left, &out, &room) == (size_t)-1 ? errno : 0;
    *count = CHUNK_BYTES - room;
    if (trouble == EILSEQ) return BAD_INPUT("this is not %s text; --encoding names another", source->encoding);
    if (trouble == EINVAL && at_end && in == source->raw)
      return BAD_INPUT("the file ends inside a character of %s: it is cut off", source->encoding);
    DropRaw(source, source->raw_count - left);
  }
  return 0;
}

int SourceRead(Source *source, char *bytes, size_t *count) {
  *count = 0;
  if (source->decoder) return Decode(source, bytes, count);
  if (source->raw_count == 0) return Unpack(source, bytes, CHUNK_BYTES, count);
  *count = source->raw_count;
  memcpy(bytes, source->raw, *count);
  source->raw_count = 0;
  return 0;
}

void SourceClose(Source *source) {
  if (source->file) gzclose(source->file);
  if (source->decoder) iconv_close(source->decoder);
  free(source->raw);
  *source = (Source){0};
}
