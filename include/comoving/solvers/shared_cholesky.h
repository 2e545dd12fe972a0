#pragma once

#include <comoving/solvers/sparse_cholesky.h>

#include <mpi.h>

namespace comoving
{
  /**
   * A SparseCholesky of the sum of the ranks' matrices. Each rank eliminates
   * the unknowns that only its own entries have. Then pairs of ranks do that
   * with what they have left, and pairs of pairs, and so on. The first rank of
   * each group does its work. All functions are collective.
   */
  class SharedCholesky
  {
  public:
    /** Unknowns without any entry are left out. */
    SharedCholesky(MPI_Comm                 communicator,
                   int                      size,
                   std::vector<MatrixEntry> own_entries,
                   DenseBlocks              own_blocks = {});

    /**
     * Takes this rank's part of up to three right-hand sides, one after the
     * other, at the unknowns of its own entries. Gives the solutions there, and
     * leaves the other values as they are.
     */
    void
    solve(std::vector<double> &values) const;

    /**
     * Takes the @p values of one right-hand side that all ranks have, and gives
     * them all its solution. Any further unknowns have no load.
     */
    void
    solve_for_all(std::vector<double> &values) const;

  private:
    /** What this rank eliminates alone, or for a group. */
    struct Stage
    {
      std::size_t size;

      /** The kept unknowns come last. */
      std::vector<int> kept_places;

      /** The rank of the group's second half, and the places here of what each
       * half has kept. The first stage has no halves. */
      int              partner;
      std::vector<int> own_places = {}, partners_places = {};

      std::unique_ptr<SparseCholesky> factorisation = {};
    };

    /** Factorises the first stage, in which the unknowns have these @p places.
     * Returns what is left for the kept ones. */
    LowerTriangle
    eliminate_own(const std::vector<int>  &places,
                  std::vector<MatrixEntry> entries,
                  DenseBlocks              blocks);

    /** The same for the last stage, from what its halves have left. */
    LowerTriangle
    eliminate_shared(const LowerTriangle &own, const LowerTriangle &partners);

    /** Solves from the stage with this @p index on, with its right-hand sides
     * in @p values. */
    void
    solve_from(std::size_t          index,
               std::vector<double> &values,
               std::size_t          n_vectors) const;

    MPI_Comm    communicator;
    std::size_t size;

    std::vector<Stage> stages;

    /** The rank that goes on with what the last stage keeps. */
    int leader = -1;

    /** Those of the first stage, and the places among them of those that no
     * lower rank has. */
    std::vector<int> own_unknowns, owned;
  };
} // namespace comoving
