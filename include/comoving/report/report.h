#pragma once

#include <comoving/input/section.h>
#include <comoving/output/directory.h>
#include <comoving/output/outlook.h>
#include <comoving/report/film_pictures.h>

#include <string>
#include <vector>

namespace comoving::report
{
  /**
   * Turns the tables and the picture data in the output directory into
   * `report.html` and its SVG files, on rank 0. Under `Output/Report = false`
   * it only draws the mesh of a check. What draws is collective, and throws a
   * Failure.
   */
  template <int dim>
  class Report
  {
  public:
    Report(const Section &root, OutputDirectory &directory, Clock clock);

    bool
    may_write(const std::string &name, const outputs::Outlook &outlook) const;

    /** `mesh.svg`, and in 3D `surface.svg`. */
    void
    draw_check();

    /** Keeps the pictures of the first state for the page. */
    void
    draw_first();

    void
    draw_page();

    /** Removes the report of an earlier part of the run, unless one is to come.
     */
    void
    discard_if_unwanted();

    /** The start of the checkpoint's record, which goes on with the film. */
    std::string
    save() const;

    /** Takes what save() gave from the start of @p record, and returns the
     * rest. */
    std::string
    load(const std::string &record);

  private:
    /** The captions speak of @p which mesh, as in "first"; a check has none. */
    std::vector<Figure>
    draw_view(const pictures::MeshView &view, const std::string &which) const;

    /** Writes the figures of rank 0. */
    void
    write(std::vector<Figure> figures);

    const Section       root;
    OutputDirectory    &directory;
    const Clock         clock;
    const bool          is_wanted;
    std::vector<Figure> first_figures;
  };
} // namespace comoving::report
