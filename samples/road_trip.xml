<?xml version="1.0" encoding="UTF-8"?>
<!-- The running example of Dang, Lopuhaä-Zwakenberg and Stoelinga, "Fuzzy Fault Trees Formalized". -->
<opsa-mef>
  <define-fault-tree name="RoadTrip">
    <define-gate name="Trip">
      <label>Stranded with no way to call for help</label>
      <and>
        <basic-event name="Phone"/>
        <gate name="Car"/>
      </and>
    </define-gate>
    <define-gate name="Car">
      <label>The car breaks down</label>
      <or>
        <basic-event name="Engine"/>
        <basic-event name="Battery"/>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="Phone">
      <label>The phone is dead</label>
      <float value="0.8"/>
    </define-basic-event>
    <define-basic-event name="Engine">
      <label>The engine fails</label>
      <float value="0.1"/>
    </define-basic-event>
    <define-basic-event name="Battery">
      <label>The car battery is flat</label>
      <float value="0.4"/>
    </define-basic-event>
  </model-data>
</opsa-mef>
