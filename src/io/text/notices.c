/* Collects the warnings of one reading. */
#include "io/text/notices.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static int Append(Notices *notices, const char *text) {
  TRY(RESERVE(notices->pool, notices->bytes + (int64_t)strlen(text) + 1, notices->room, notices->letters));
  /* Notices quote users' text, which must not break the line or steer a terminal. */
  for (const char *c = text; *c; c++) notices->letters[notices->bytes++] = (char)(IsBlank(*c) ? ' ' : *c);
  notices->letters[notices->bytes++] = '\0';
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
