/* Files of options: "name: value" lines and # comments. */
#ifndef SQK_IO_TEXT_CONFIG_H
#define SQK_IO_TEXT_CONFIG_H

#include "core/options.h"

/* Sets the options that are not set already. Needs neither MPI nor PETSc. */
int ReadConfig(SqkOptions *options, const char *path);

#endif
