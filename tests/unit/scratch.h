/* A folder for a test program's files. Pass the first two to cmocka_run_group_tests(). */
#pragma once

/* Makes the folder, and makes it the working folder. */
int scratch_enter(void **state);
int scratch_remove(void **state);

void scratch_write(const char *name, const char *text);
