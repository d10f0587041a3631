/* The BLACS and ScaLAPACK routines in use, which come with no header of their own. */
#ifndef RCIP_BATCH_SCALAPACK_ROUTINES_H
#define RCIP_BATCH_SCALAPACK_ROUTINES_H

#include <mpi.h>
#include <stddef.h>

enum {
    SCALAPACK_DESCRIPTOR_SIZE = 9
};

int Csys2blacs_handle(MPI_Comm communicator);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int *context, const char *order, int rows, int columns);
void Cblacs_gridexit(int context);

int numroc_(const int *count, const int *block, const int *process, const int *first_process,
            const int *processes);
void descinit_(int *descriptor, const int *rows, const int *columns, const int *row_block,
               const int *column_block, const int *first_row_process,
               const int *first_column_process, const int *context, const int *stride, int *info);

typedef void scalapack_getrf(const int *rows, const int *columns, double *a, const int *a_row,
                             const int *a_column, const int *a_descriptor, int *pivots, int *info);
scalapack_getrf pdgetrf_, pzgetrf_;

/* Fortran passes the length of `transpose` last. */
typedef void scalapack_getrs(const char *transpose, const int *order, const int *columns,
                             const double *a, const int *a_row, const int *a_column,
                             const int *a_descriptor, const int *pivots, double *b,
                             const int *b_row, const int *b_column, const int *b_descriptor,
                             int *info, size_t transpose_length);
scalapack_getrs pdgetrs_, pzgetrs_;

#endif
