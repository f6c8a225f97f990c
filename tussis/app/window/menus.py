"""The one table of actions. It feeds the menus, the keys, the buttons and the key sheet."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QComboBox, QWidget

from tussis import __version__
from tussis.app.window.actions import Action, Menus
from tussis.app.window.controllers import Controllers
from tussis.app.window.views import Views
from tussis.study.records import FAR, NOT_SURE
from tussis.widgets.dialogs.dialog import tell
from tussis.widgets.panels.label_keys import KEYS
from tussis.widgets.timeline import Timeline

TOOLBAR = (
    *("open", None, "play", "loop", None, "mark tool", "reviewed", None, "undo", "redo", None),
    *("zoom out", "zoom in", "zoom all", None, "align", "tune", "train", None, "report", "export"),
)
CONTEXT_MENU = (
    *("play selection", "zoom selection", None, "mark", "split", "merge", "delete", None),
    *(
        "annotate",
        "far",
        "not sure",
        "patient",
        "cougher",
        "snap",
        None,
        "reviewed",
        "not reviewed",
    ),
)
MOUSE = (
    ("Click", "Move the playhead; select a mark or a proposal"),
    ("Ctrl+click, double-click", "Mark a cough there"),
    ("Shift+click", "Add a mark to the selection"),
    ("Drag", "Select a span; on a mark's center or edge, move that"),
    (
        "Drag the motion",
        "While aligning, move it against the sound; on a ◆, move that motion center",
    ),
    ("Wheel, pinch", "Zoom"),
    ("Shift+wheel, swipe, middle drag", "Scroll"),
)
_ABOUT = f"Tussis {__version__}\n\nA workbench for counting coughs.\nA research tool, not a medical device."

Anytime = partial(Action, needs="nothing")
Held = partial(Action, repeats=True)


def _turn(box: QComboBox, step: int) -> None:
    box.setCurrentIndex(min(max(box.currentIndex() + step, 0), box.count() - 1))


def menus(
    window: QWidget,
    views: Views,
    timeline: Timeline,
    do: Controllers,
    *,
    set_theme: Callable[[str], None],
    show_keys: Callable[[], None],
) -> Menus:
    opening, editing, selecting = do.opening, do.editing, do.selecting
    reviewing, listening, keeping = do.reviewing, do.listening, do.housekeeping
    aligning, tuning, auditing, comparing = do.aligning, do.tuning, do.auditing, do.comparing
    speed, gain = views.transport.speed, views.transport.gain

    def set_tool(marking: bool) -> None:
        views.tracks.intents.marking = marking

    def within(drawer: str, run: Callable[[], None]) -> Callable[[], None]:
        """An action that opens the drawer in which its result shows."""

        def opening_first() -> None:
            do.open_drawer(drawer)
            run()

        return opening_first

    def nudge(seconds: float) -> Callable[[], None]:
        return within("align", partial(aligning.nudge, seconds))

    # fmt: off
    return {
        "&File": (
            Anytime("open", "Open a recording…", ("Ctrl+O",), opening.ask_for_files, "folder-open-outline", "Open"),
            Anytime("open study", "Open a study…", ("Ctrl+Shift+O",), opening.ask_for_study),
            Anytime("demo", "Open the synthetic demo", (), opening.open_demo),
            None,
            Action("add", "Add sound, motion or labels to this study…", ("Ctrl+I",), partial(opening.ask_for_files, add=True), needs="study"),
            Action("edit recording", "Details of this recording…", (), keeping.edit_recording),
            Action("relink", "Find moved files…", (), do.loading.find_files),
            Action("reread motion", "How its motion is read…", (), do.motion_importing.revisit, needs="motion"),
            Action("remove motion", "Remove its motion", (), keeping.remove_motion, needs="motion"),
            Action("remove recording", "Remove this recording…", (), keeping.remove_recording),
            Action("next recording", "Next recording", ("Ctrl+PgDown",), partial(do.step_recording, 1)),
            Action("previous recording", "Previous recording", ("Ctrl+PgUp",), partial(do.step_recording, -1)),
            None,
            Action("export", "Export…", ("Ctrl+E",), do.writing.export, "export-variant", "Export"),
            None,
            Anytime("quit", "Quit", ("Ctrl+Q",), window.close),
        ),
        "&Edit": (
            Action("undo", "Undo", ("Ctrl+Z",), editing.undo, "undo", "Undo"),
            Action("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), editing.redo, "redo", "Redo"),
            Action("history", "History…", (), keeping.show_history),
            None,
            Action("select all", "Select all", ("Ctrl+A",), selecting.select_all),
            Action("clear", "Stop, and select nothing", ("Esc",), do.escape),
            None,
            Action("labels", "Labels…", (), keeping.edit_labels),
            Anytime("rater", "Your name…", (), keeping.edit_rater),
        ),
        "&Mark": (
            Action("mark", "Mark a cough", ("M",), editing.mark),
            Action("mark tool", "Mark with every click", ("C",), set_tool, "map-marker-plus-outline", "Mark", toggle=True),
            *(Action(f"label {n}", f"Give label {n}", (str(n),), partial(editing.use_label, n - 1), in_menu=False) for n in range(1, KEYS + 1)),
            Action("split", "Split at the playhead", ("S",), editing.split),
            Action("merge", "Merge the selected marks", ("J",), editing.merge),
            Action("delete", "Delete", ("Del", "Backspace"), editing.delete),
            None,
            Action("annotate", "Note and tags…", ("T",), editing.annotate),
            Action("far", "Tag as far (someone else)", ("F",), partial(editing.toggle_tag, FAR)),
            Action("not sure", "Tag as not sure", ("U",), partial(editing.toggle_tag, NOT_SURE)),
            None,
            Action("next mark", "Next mark", (".",), partial(selecting.step, 1)),
            Action("previous mark", "Previous mark", (",",), partial(selecting.step, -1)),
            None,
            Action("reviewed", "Mark the selection or view as reviewed", ("V",), partial(editing.set_reviewed, reviewed=True), "check-all", "Reviewed"),
            Action("not reviewed", "Mark the selection or view as not reviewed", ("Shift+V",), partial(editing.set_reviewed, reviewed=False)),
        ),
        "&Detect": (
            Action("next", "Review the next proposal", ("N", "R"), reviewing.step, "chevron-right", "Next"),
            Action("previous", "Review the previous proposal", ("P",), partial(reviewing.step, -1), "chevron-left", "Previous"),
            Action("accept", "Accept, and move on", ("Return", "Enter"), do.accept, "check", "Accept"),
            Action("reject", "Reject, and move on", ("X",), do.reject, "close", "Reject"),
            Action("accept in view", "Accept all in view", ("Shift+Return", "Shift+Enter"), reviewing.accept_in_view),
            Action("reopen", "Take back my rejections in the selection or view", ("Shift+X",), reviewing.reopen),
            None,
            Action("rescan", "Scan again", ("F5",), do.detecting.rescan),
            Action("scan all", "Scan all recordings", (), do.detecting.scan_study),
            None,
            Action("adapt", "Adapt the CNN to my decisions", ("D",), do.retraining.adapt, "auto-fix", "Adapt to my decisions"),
            Action("train", "Train a detector…", ("Ctrl+T",), do.retraining.ask, "school-outline", "Train"),
            Action("learn", "Learn a motion detector…", (), partial(do.retraining.ask, "mnc"), "school-outline", in_menu=False),
            Action("models", "Models…", (), do.versioning.show),
            None,
            Action("tune", "Tune the threshold", ("Shift+T",), partial(do.open_drawer, "tune"), "tune-variant", "Tune", toggle=True),
            Action("next miss", "Next miss", ("Shift+M",), within("tune", partial(tuning.step, misses=True))),
            Action("next false alarm", "Next false alarm", ("Shift+F",), within("tune", partial(tuning.step, misses=False))),
        ),
        "&Align": (
            Action("align", "Align sound and motion", ("A",), partial(do.open_drawer, "align"), "swap-horizontal", "Align", toggle=True),
            Action("sync", "Align automatically", ("Shift+A",), within("align", aligning.sync), "auto-fix"),
            Action("apply alignment", "Apply", (), aligning.apply, "check", in_menu=False),
            Action("discard alignment", "Discard", (), aligning.cancel, "close", in_menu=False),
            None,
            Action("in step", "They started together", (), within("align", aligning.take_as_in_step)),
            Action("pin", "Pin an anchor", ("K",), within("align", aligning.start_pin), "pin-outline"),
            Action("edit anchor", "Edit the selected anchor…", (), aligning.edit, short="Edit"),
            Action("remove anchor", "Remove the selected anchor", (), aligning.remove, short="Remove"),
            None,
            Held("motion earlier", "Nudge the motion 10 ms earlier", ("Alt+Left",), nudge(-0.01), "chevron-left", "10 ms"),
            Held("motion later", "Nudge the motion 10 ms later", ("Alt+Right",), nudge(0.01), "chevron-right", "10 ms"),
            Held("motion much earlier", "Nudge the motion 100 ms earlier", ("Alt+Shift+Left",), nudge(-0.1)),
            Held("motion much later", "Nudge the motion 100 ms later", ("Alt+Shift+Right",), nudge(0.1)),
            None,
            Action("snap", "Snap the selected marks to their movement", ("B",), aligning.snap),
            Action("snap all", "Snap all coughs to their movement", ("Shift+B",), partial(aligning.snap, every=True), "magnet", "Snap all"),
        ),
        "&Results": (
            Action("report", "Cough report…", ("Ctrl+R",), do.writing.report, "file-chart-outline", "Report"),
            None,
            Action("audit", "Audit for missed coughs", ("Shift+U",), partial(do.open_drawer, "audit"), toggle=True),
            Action("begin audit", "Begin a new audit", (), auditing.begin, in_menu=False),
            Action("play clip", "Play the clip", (), auditing.play, "play", in_menu=False),
            Action("clip heard", "All are marked", (), auditing.confirm, "check", in_menu=False),
            None,
            Action("raters", "Compare the raters", ("Shift+R",), partial(do.open_drawer, "raters"), toggle=True),
            Action("blind", "Work blind", (), comparing.set_blind, "eye-off-outline", toggle=True),
            Action("merge copy", "Merge a colleague's copy…", (), within("raters", comparing.merge), "source-merge", "Merge a copy…"),
            Action("next dispute", "Next disagreement", ("Shift+D",), within("raters", comparing.step), "chevron-right", "Next"),
            Action("uphold", "A cough", (), partial(comparing.decide, is_cough=True), "check", in_menu=False),
            Action("overrule", "No cough", (), partial(comparing.decide, is_cough=False), "close", in_menu=False),
            None,
            Action("patient", "The patient coughed this", ("W",), do.attributing.assign),
            Action("cougher", "Someone else coughed this…", ("Shift+W",), do.attributing.ask_name),
            Action("suggest coughers", "Suggest who coughed the rest", ("Ctrl+G",), do.attributing.suggest),
            Action("next stranger", "Next cough suggested not to be the patient's", ("Shift+N",), do.attributing.step),
            Action("confirm coughers", "Confirm the suggestions, selected or all", ("Y",), do.attributing.confirm),
            Anytime("cougher method", "How coughers are told apart…", (), do.attributing.choose_method),
        ),
        "&Play": (
            Action("play", "Play or pause", ("Space",), do.play, "play", "Play"),
            Action("play selection", "Play just the selection", ("Shift+Space",), listening.play_selection),
            Action("skim", "Listen with the silence skipped", ("H",), do.skimming.start),
            Action("loop", "Loop", ("L",), listening.set_loop, "repeat", toggle=True),
            None,
            Action("slower", "Slower", ("[",), partial(_turn, speed, -1)),
            Action("faster", "Faster", ("]",), partial(_turn, speed, 1)),
            Held("louder", "Louder", ("G",), lambda: gain.setValue(gain.value() + 3)),
            Held("quieter", "Quieter", ("Shift+G",), lambda: gain.setValue(gain.value() - 3)),
        ),
        "&View": (
            Held("zoom in", "Zoom in", ("+", "=", "Ctrl++"), partial(timeline.zoom, 2), "magnify-plus-outline", "In"),
            Held("zoom out", "Zoom out", ("-", "Ctrl+-"), partial(timeline.zoom, 0.5), "magnify-minus-outline", "Out"),
            Action("zoom all", "Show the whole recording", ("0", "Ctrl+0"), lambda: timeline.show(timeline.whole), "arrow-expand-horizontal", "All"),
            Action("zoom selection", "Zoom to the selection", ("Z",), selecting.zoom_to_selection),
            None,
            Held("left", "Scroll left", ("Left",), partial(timeline.pan, -0.2)),
            Held("right", "Scroll right", ("Right",), partial(timeline.pan, 0.2)),
            Held("page left", "Previous page", ("PgUp",), partial(timeline.pan, -0.95)),
            Held("page right", "Next page", ("PgDown",), partial(timeline.pan, 0.95)),
            Action("home", "Go to the start", ("Home",), partial(selecting.jump, 0.0)),
            Action("end", "Go to the end", ("End",), lambda: selecting.jump(timeline.whole.end)),
            None,
            Action("clock", "Time of day on the axis", ("Ctrl+K",), do.show_clock, toggle=True),
            None,
            Anytime("light", "Light theme", (), partial(set_theme, "light")),
            Anytime("dark", "Dark theme", (), partial(set_theme, "dark")),
            Anytime("system", "The system's theme", (), partial(set_theme, "system")),
        ),
        "&Help": (
            Anytime("keys", "Keys and mouse", ("F1", "?"), show_keys),
            Anytime("log", "Show the log, for a bug report", (), keeping.show_log),
            Anytime("about", "About Tussis", (), partial(tell, window, "About Tussis", _ABOUT)),
        ),
    }
    # fmt: on
