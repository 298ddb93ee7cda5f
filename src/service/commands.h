/* The commands of wfsd-service. Each takes its own name as argv[0], and returns the exit status. */
#pragma once

/* For root: makes JACK's shared objects the given user's, and frees the name of the server. */
int claim_command(int argc, char **argv);

/* Runs jackd with the given options, and ends with it once it runs no more cycles. */
int jack_command(int argc, char **argv);

/* Plays a follower's JACK ports on its audio interface. */
int output_command(int argc, char **argv);

/* Has the wfsd with the given process id reload, and waits for the result. */
int reload_command(int argc, char **argv);
