/* Files of conflicts: two items a line, each by name or by index from 0. */
#ifndef SQK_IO_TEXT_CONFLICTS_H
#define SQK_IO_TEXT_CONFLICTS_H

#include "io/text/constraint_list.h"
#include "io/text/directory.h"

/* Adds those in the file that --conflicts names. */
int ParseConflicts(const SqkOptions *options, const Directory *directory, ConstraintList *list);

#endif
