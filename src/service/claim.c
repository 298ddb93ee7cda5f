/* All JACK servers and clients of a machine share one registry, and one semaphore that guards it.
 * Each belongs to whoever needed it first, and systemd-logind removes what an ordinary user owns
 * when that user logs out. No client could then reach the service's server. */
#include "formats/command_line.h"
#include "service/commands.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sem.h>
#include <sys/stat.h>
#include <unistd.h>

/* Both are fixed in JACK2's common/shm.c. */
static const char registry_name[] = "/jack-shm-registry";
enum { SEMAPHORE_KEY = 0x282929 };
/* The names that the default server uses when it is open to a group. */
static const char jack_folder[] = "/dev/shm";
static const char server_socket[] = "jack_default_0";
static const char client_prefix[] = "jack_sem.default_";

/* Anyone can put a file under that name, so a link to another file is left alone. */
static bool claim_registry(uid_t owner)
{
    const int registry = shm_open(registry_name, O_RDONLY | O_NONBLOCK, 0);
    if (registry < 0) {
        return errno == ENOENT;
    }
    struct stat about;
    errno = EINVAL;
    const bool claimed = fstat(registry, &about) == 0 && S_ISREG(about.st_mode) &&
                         about.st_nlink == 1 && fchown(registry, owner, (gid_t)-1) == 0;
    close(registry);
    return claimed;
}

static bool claim_semaphore(uid_t owner)
{
    const int semaphore = semget(SEMAPHORE_KEY, 0, 0);
    if (semaphore < 0) {
        return errno == ENOENT;
    }
    struct semid_ds about = {0};
    if (semctl(semaphore, 0, IPC_STAT, &about) != 0) {
        return false;
    }
    about.sem_perm.uid = owner;
    return semctl(semaphore, 0, IPC_SET, &about) == 0;
}

/* The service's own server is not running now, so whatever has these names is in its way. */
static void free_server_name(void)
{
    DIR *folder = opendir(jack_folder);
    if (!folder) {
        return;
    }
    unlinkat(dirfd(folder), server_socket, 0);
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        if (strncmp(entry->d_name, client_prefix, strlen(client_prefix)) == 0) {
            unlinkat(dirfd(folder), entry->d_name, 0);
        }
    }
    closedir(folder);
}

int claim_command(int argc, char **argv)
{
    const struct passwd *user = argc == 2 ? getpwnam(argv[1]) : NULL;
    if (!user) {
        fputs("the service's user does not exist; run systemd-sysusers\n", stderr);
        return EXIT_USAGE;
    }
    free_server_name();
    if (!claim_semaphore(user->pw_uid) || !claim_registry(user->pw_uid)) {
        fprintf(stderr, "cannot take over JACK's registry, so a logout may remove it: %s\n",
                strerror(errno));
        return EXIT_FAILED;
    }
    return 0;
}
