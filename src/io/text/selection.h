/* Selection files: one chosen item a line, by name or by index from 0. */
#ifndef SQK_IO_TEXT_SELECTION_H
#define SQK_IO_TEXT_SELECTION_H

#include <stdint.h>

/* Sets chosen[i] to 0 or 1 for every item. `names` is NULL if the items have none. */
int ParseSelection(const char *path, int64_t items, const char *const *names, uint8_t *chosen);

#endif
