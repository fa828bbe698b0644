/* Our private OpenBLAS calls this, by the linker's --wrap, in place of reading the variable
 * OPENBLAS_NUM_THREADS as it loads. So it never starts a thread. See Numerics.cmake. */
int __wrap_openblas_num_threads_env(void);

int __wrap_openblas_num_threads_env(void)
{
    return 1;
}
