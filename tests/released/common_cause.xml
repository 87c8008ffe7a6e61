<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <attributes><attribute name="symrel-logic" value="success"/><attribute name="symrel-time" value="symbolic"/></attributes>
  <define-fault-tree name="system">
    <define-gate name="_gate_25"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><gate name="_gate_14"/><gate name="_gate_24"/></or></define-gate>
    <define-gate name="_gate_24"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><gate name="_gate_23"/><gate name="_gate_21"/></or></define-gate>
    <define-gate name="_gate_23"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><gate name="C"/><gate name="_gate_22"/></and></define-gate>
    <define-gate name="_gate_22"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><gate name="D"/><gate name="E"/></or></define-gate>
    <define-gate name="_gate_21"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><gate name="D"/><gate name="E"/></and></define-gate>
    <define-gate name="E"><gate name="_gate_19"/></define-gate>
    <define-gate name="_gate_19"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><basic-event name="__E_"/><basic-event name="__C_E_"/><basic-event name="__D_E_"/><basic-event name="__C_D_E_"/></or></define-gate>
    <define-gate name="D"><gate name="_gate_17"/></define-gate>
    <define-gate name="_gate_17"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><basic-event name="__D_"/><basic-event name="__C_D_"/><basic-event name="__D_E_"/><basic-event name="__C_D_E_"/></or></define-gate>
    <define-gate name="C"><gate name="_gate_15"/></define-gate>
    <define-gate name="_gate_15"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><basic-event name="__C_"/><basic-event name="__C_D_"/><basic-event name="__C_E_"/><basic-event name="__C_D_E_"/></or></define-gate>
    <define-gate name="_gate_14"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><gate name="A"/><gate name="B"/></and></define-gate>
    <define-gate name="B"><gate name="_gate_12"/></define-gate>
    <define-gate name="_gate_12"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><basic-event name="__B_"/><basic-event name="__A_B_"/></or></define-gate>
    <define-gate name="A"><gate name="_gate"/></define-gate>
    <define-gate name="_gate"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><basic-event name="__A_"/><basic-event name="__A_B_"/></or></define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="__A_B_"><attributes><attribute name="symrel-name" value="%5BA%2C%20B%5D"/></attributes><mul><float value="0.1"/><float value="0.1"/></mul></define-basic-event>
    <define-basic-event name="__A_"><attributes><attribute name="symrel-name" value="%5BA%5D"/></attributes><mul><float value="0.9"/><float value="0.1"/></mul></define-basic-event>
    <define-basic-event name="__B_"><attributes><attribute name="symrel-name" value="%5BB%5D"/></attributes><mul><float value="0.9"/><float value="0.1"/></mul></define-basic-event>
    <define-basic-event name="__C_D_E_"><attributes><attribute name="symrel-name" value="%5BC%2C%20D%2C%20E%5D"/></attributes><mul><float value="0.1"/><float value="0.05"/></mul></define-basic-event>
    <define-basic-event name="__C_D_"><attributes><attribute name="symrel-name" value="%5BC%2C%20D%5D"/></attributes><mul><float value="0.05"/><float value="0.05"/></mul></define-basic-event>
    <define-basic-event name="__C_E_"><attributes><attribute name="symrel-name" value="%5BC%2C%20E%5D"/></attributes><mul><float value="0.05"/><float value="0.05"/></mul></define-basic-event>
    <define-basic-event name="__C_"><attributes><attribute name="symrel-name" value="%5BC%5D"/></attributes><mul><float value="0.8"/><float value="0.05"/></mul></define-basic-event>
    <define-basic-event name="__D_E_"><attributes><attribute name="symrel-name" value="%5BD%2C%20E%5D"/></attributes><mul><float value="0.05"/><float value="0.05"/></mul></define-basic-event>
    <define-basic-event name="__D_"><attributes><attribute name="symrel-name" value="%5BD%5D"/></attributes><mul><float value="0.8"/><float value="0.05"/></mul></define-basic-event>
    <define-basic-event name="__E_"><attributes><attribute name="symrel-name" value="%5BE%5D"/></attributes><mul><float value="0.8"/><float value="0.05"/></mul></define-basic-event>
  </model-data>
</opsa-mef>
