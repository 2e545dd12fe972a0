#include <comoving/base/errors.h>
#include <comoving/solvers/sparse_cholesky.h>

#include <deal.II/base/exceptions.h>

#ifdef COMOVING_WITH_CHOLMOD
#  include <cholmod.h>
#else
#  include <Amesos_Klu.h>
#  include <Epetra_CrsMatrix.h>
#  include <Epetra_LinearProblem.h>
#  include <Epetra_Map.h>
#  include <Epetra_SerialComm.h>
#  include <Epetra_Vector.h>
#endif

#include <algorithm>

namespace comoving
{
#ifdef COMOVING_WITH_CHOLMOD
  struct SparseCholesky::Implementation
  {
    explicit Implementation(const std::size_t size)
      : size(size)
    {
      cholmod_start(&common);
      common.print = 0;
      // Solves outnumber factorisations, and these are quicker without
      // supernodes, which would also start threads beside the MPI ranks.
      common.supernodal         = CHOLMOD_SIMPLICIAL;
      common.nmethods           = 1;
      common.method[0].ordering = CHOLMOD_AMD;
    }

    ~Implementation()
    {
      cholmod_free_factor(&factor, &common);
      for (cholmod_dense *&vector : workspace)
        cholmod_free_dense(&vector, &common);
      cholmod_finish(&common);
    }

    bool
    factorise(const std::vector<MatrixEntry> &entries)
    {
      cholmod_triplet *triplets = cholmod_allocate_triplet(
        size, size, entries.size(), -1, CHOLMOD_REAL, &common);
      if (triplets == nullptr)
        return false;
      for (const MatrixEntry &entry : entries)
        {
          static_cast<int *>(triplets->i)[triplets->nnz]      = entry.row;
          static_cast<int *>(triplets->j)[triplets->nnz]      = entry.column;
          static_cast<double *>(triplets->x)[triplets->nnz++] = entry.value;
        }
      cholmod_sparse *matrix = cholmod_triplet_to_sparse(triplets, 0, &common);
      cholmod_free_triplet(&triplets, &common);

      factor               = cholmod_analyze(matrix, &common);
      const bool succeeded = cholmod_factorize(matrix, factor, &common) != 0 &&
                             common.status == CHOLMOD_OK;
      cholmod_free_sparse(&matrix, &common);
      return succeeded;
    }

    void
    solve(std::vector<double> &values)
    {
      AssertDimension(values.size(), size);
      cholmod_dense load = {size,
                            1,
                            size,
                            size,
                            values.data(),
                            nullptr,
                            CHOLMOD_REAL,
                            CHOLMOD_DOUBLE};
      if (cholmod_solve2(CHOLMOD_A,
                         factor,
                         &load,
                         nullptr,
                         &workspace[0],
                         nullptr,
                         &workspace[1],
                         &workspace[2],
                         &common) == 0)
        throw std::bad_alloc();
      std::copy_n(
        static_cast<const double *>(workspace[0]->x), size, values.begin());
    }

    std::size_t     size;
    cholmod_common  common;
    cholmod_factor *factor       = nullptr;
    cholmod_dense  *workspace[3] = {};
  };
#else
  struct SparseCholesky::Implementation
  {
    explicit Implementation(const int size)
      : map(size, 0, Epetra_SerialComm())
      , matrix(Copy, map, 0)
      , solution(map)
      , load(map)
      , problem(&matrix, &solution, &load)
      , solver(problem)
    {}

    bool
    factorise(const std::vector<MatrixEntry> &entries)
    {
      for (const MatrixEntry &entry : entries)
        {
          matrix.InsertGlobalValues(entry.row, 1, &entry.value, &entry.column);
          if (entry.row != entry.column)
            matrix.InsertGlobalValues(
              entry.column, 1, &entry.value, &entry.row);
        }
      return matrix.FillComplete() == 0 &&
             solver.SymbolicFactorization() == 0 &&
             solver.NumericFactorization() == 0;
    }

    void
    solve(std::vector<double> &values)
    {
      AssertDimension(values.size(), load.MyLength());
      std::copy(values.begin(), values.end(), load.Values());
      solver.Solve();
      solution.ExtractCopy(values.data());
    }

    Epetra_Map           map;
    Epetra_CrsMatrix     matrix;
    Epetra_Vector        solution;
    Epetra_Vector        load;
    Epetra_LinearProblem problem;
    Amesos_Klu           solver;
  };
#endif

  SparseCholesky::SparseCholesky(const int                       size,
                                 const std::vector<MatrixEntry> &lower_triangle)
    : implementation(std::make_unique<Implementation>(size))
  {
    Assert(std::all_of(lower_triangle.begin(),
                       lower_triangle.end(),
                       [&](const MatrixEntry &entry) {
                         return 0 <= entry.column &&
                                entry.column <= entry.row && entry.row < size;
                       }),
           ExcMessage("An entry is outside the lower triangle."));
    if (!implementation->factorise(lower_triangle))
      throw Failure(
        Status::solver_failure,
        "The direct solver's matrix is singular, or too large for the memory.");
  }

  SparseCholesky::~SparseCholesky() = default;

  void
  SparseCholesky::solve(std::vector<double> &values) const
  {
    implementation->solve(values);
  }
} // namespace comoving
