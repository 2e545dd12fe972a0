#pragma once

#include <comoving/output/summary.h>
#include <comoving/report/figure.h>

#include <string>
#include <utility>
#include <vector>

namespace comoving::report
{
  /** The contents of `report.html`. All strings but the SVG are plain text. */
  struct Page
  {
    /** One file that needs no other, and no network. */
    std::string
    to_html(const Summary &summary) const;

    std::string title;

    /** See FilmPictures::animation(). Empty if there was no step. */
    std::string animation;

    std::vector<Figure> study, shapes, histories;

    /** The paths and values of the parameters that the user changed. */
    std::vector<std::pair<std::string, std::string>> parameters;
  };
} // namespace comoving::report
