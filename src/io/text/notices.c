/* Collects the warnings of one reading. */
#include "io/text/notices.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static int Append(Notices *notices, const char *text) {
  const int64_t length = (int64_t)strlen(text);
  TRY(RESERVE(notices->pool, notices->bytes + length + 1, notices->room, notices->letters));
  char *copy = notices->letters + notices->bytes;
  /* Notices quote users' text, which must not break the line or steer a terminal. */
  for (int64_t k = 0; k < length; k++) copy[k] = (char)(IsBlank(text[k]) ? ' ' : text[k]);
  copy[length] = '\0';
  notices->bytes += length + 1;
  return 0;
}

int Warn(Notices *notices, const char *format, ...) {
  char *text;
  va_list arguments;
  va_start(arguments, format);
  const int length = vasprintf(&text, format, arguments);
  va_end(arguments);
  if (length < 0) return FAILURE("out of memory");
  const int code = Append(notices, text);
  free(text);
  return code;
}

ShortText CountOfRounded(int64_t count) {
  ShortText ending = {""};
  if (count > 1) snprintf(ending.text, sizeof ending.text, "; the file has %" PRId64 " such numbers", count);
  return ending;
}
