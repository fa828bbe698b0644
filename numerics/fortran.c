/* LAPACK's error handlers, which it invites a program to replace, and the one other function for
 * which it needs Fortran's runtime. */
#include <assert.h>
#include <stddef.h>
#include <string.h>

void xerbla_(const char *routine, const int *argument, size_t routine_length);
void cblas_xerbla(int argument, const char *routine, const char *format, ...);
void LAPACKE_xerbla(const char *routine, int argument);
void _gfortran_concat_string(size_t length, char *result, size_t first_length, const char *first,
                             size_t second_length, const char *second);

/* An invalid argument is reported here. The libraries' own versions print, and most end the
 * process. After ours, the routine returns with a negative `info`. */
void xerbla_(const char *routine, const int *argument, size_t routine_length)
{
    (void)routine, (void)argument, (void)routine_length;
    assert(!"LAPACK or the BLAS was given an invalid argument");
}

void cblas_xerbla(int argument, const char *routine, const char *format, ...)
{
    (void)format;
    xerbla_(routine, &argument, strlen(routine));
}

void LAPACKE_xerbla(const char *routine, int argument)
{
    xerbla_(routine, &argument, strlen(routine));
}

/* The assignment `result = first // second`, which cuts the text or pads it with blanks. */
void _gfortran_concat_string(size_t length, char *result, size_t first_length, const char *first,
                             size_t second_length, const char *second)
{
    memset(result, ' ', length);
    for (size_t i = 0; i < length && i < first_length + second_length; i++)
        result[i] = *(i < first_length ? first + i : second + (i - first_length));
}
