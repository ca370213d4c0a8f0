from pipeline.report.saving import PANEL, house_style, inline_svg


def test_a_colour_bar_on_a_page_is_one_image():
    def draw(ax):
        ax.figure.colorbar(ax.scatter([0, 1], [0, 1], c=[0, 1]), ax=ax)

    with house_style():
        svg = inline_svg(draw, "a", PANEL)
    assert svg.count("<image") == 1
    assert svg.count("<path") < 50
