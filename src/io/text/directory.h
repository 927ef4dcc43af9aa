/* Finds the item that a user means, in whichever Unicode normal form the name is written. */
#ifndef SQK_IO_TEXT_DIRECTORY_H
#define SQK_IO_TEXT_DIRECTORY_H

#include "io/text/names.h"

/* Start from EmptyDirectory. */
typedef struct {
  Names names;                 /* as written, by item */
  Names composed;              /* the composed forms of those that are written otherwise */
  int64_t *owners, owner_room; /* the item of each of those */
  bool has_number;             /* some name is a whole number */
} Directory;

static inline Directory EmptyDirectory(Pool *pool) {
  return (Directory){.names = {.pool = pool}, .composed = {.pool = pool}};
}

/* The name must be new as it is written. */
int DirectoryAdd(Directory *directory, Span name);
/* `names` is NULL if the items have none. */
int DirectoryOf(Pool *pool, int64_t items, const char *const *names, Directory *directory);
/* Gives -1 if there is no such item. A name that is written the same way comes first. */
int DirectoryFind(const Directory *directory, Span name, int64_t *item);
/* The same for a name or an index from 0. Where names are numbers, a word is never taken for an index. */
int FindNameOrIndex(const Directory *directory, int64_t items, Span word, int64_t *item);
/* Evaluates to an error that says why FindNameOrIndex found nothing. */
int RefuseNameOrIndex(const Directory *directory, int64_t items, Span word);

#endif
