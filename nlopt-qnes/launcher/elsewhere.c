/* The nlopt-qnes command on a system whose loader cannot give the fork to a program. */
#include <stdio.h>

int main(void)
{
    const int launcher_failed = 125;
    fputs("nlopt-qnes: this command needs Linux with glibc.\n"
          "Here, link the program to this package's NLopt library, or put that in place of the\n"
          "program's own, and set NLOPT_QNES_REPLACE=LN_NEWUOA,LN_NEWUOA_BOUND,LN_BOBYQA.\n",
          stderr);
    return launcher_failed;
}
